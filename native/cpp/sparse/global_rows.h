// One rank's rows as a user gives them: columns are global, in any order, and may repeat.
#pragma once

#include "binding/kernel.h"

namespace resolvent {

template <class Index>
struct GlobalPattern {
  In<int32_t> rowPointers;
  In<Index> columns;

  int32_t rowCount() const { return rowPointers.size() - 1; }

  template <class T>
  In<T> ofRow(In<T> array, int32_t row) const {
    return array.subspan(rowPointers[row], rowPointers[row + 1] - rowPointers[row]);
  }
};

template <class Index>
struct GlobalRows : GlobalPattern<Index> {
  In<double> values;
};

template <class Index>
struct Argument<GlobalPattern<Index>> {
  static GlobalPattern<Index> take(Call& call) {
    const GlobalPattern<Index> rows{Argument<In<int32_t>>::take(call), Argument<In<Index>>::take(call)};
    requireRowPointers(rows.rowPointers, rows.columns.size());
    return rows;
  }
};

template <class Index>
struct Argument<GlobalRows<Index>> {
  static GlobalRows<Index> take(Call& call) {
    const GlobalRows<Index> rows{Argument<GlobalPattern<Index>>::take(call),
                                 Argument<In<double>>::take(call)};
    commonLength(rows.columns, rows.values);
    return rows;
  }
};

}  // namespace resolvent

// Exports a kernel template for 32-bit columns and for columns that are JavaScript numbers.
#define RESOLVENT_GLOBAL_ROWS_KERNEL(name)     \
  constexpr auto name##Narrow = name<int32_t>; \
  RESOLVENT_KERNEL(name##Narrow);              \
  constexpr auto name##Wide = name<double>;    \
  RESOLVENT_KERNEL(name##Wide)
