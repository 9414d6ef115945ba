// Sorts rows, and combines their repeats.
#pragma once

#include <algorithm>
#include <bit>
#include <functional>

#include "binding/kernel.h"

namespace resolvent {

template <class Index>
bool strictlyAscend(In<Index> columns) {
  // NaN ascends to nothing.
  return std::ranges::adjacent_find(columns, std::not_fn(std::less())) == columns.end();
}

// Rows that have been filled in the order of arrival.
struct RawRows {
  Out<int32_t> rowPointers, columns;
  Out<double> values;

  RawRows(Out<int32_t> rowPointers, Out<int32_t> columns, Out<double> values)
      : rowPointers(rowPointers), columns(columns), values(values) {}

  // Combines the repeats of each row in their order of arrival, sorts it, and closes the gaps that this
  // leaves.
  void tidy(bool add) {
    for (size_t row = 0, begin = 0; row + 1 < rowPointers.size(); row++) {
      const size_t end = rowPointers[row + 1], to = rowPointers[row];
      if (strictlyAscend<int32_t>(columns.subspan(begin, end - begin))) {
        if (to < begin) {
          std::copy(columns.begin() + begin, columns.begin() + end, columns.begin() + to);
          std::copy(values.begin() + begin, values.begin() + end, values.begin() + to);
        }
        rowPointers[row + 1] = to + (end - begin);
      } else {
        rowPointers[row + 1] = combineRepeats(begin, end, to, add);
        sortRow(to, rowPointers[row + 1]);
      }
      begin = end;
    }
  }

 private:
  // Finite elements repeat each entry several times, so hashing first leaves far less to sort.
  size_t combineRepeats(size_t begin, size_t end, size_t to, bool add) {
    const int bits = std::bit_width(2 * (end - begin));
    places_.assign(size_t{1} << bits, -1);
    for (size_t k = begin; k < end; k++) {
      size_t slot = columns[k] * 0x9E3779B97F4A7C15u >> (64 - bits);
      while (places_[slot] >= 0 && columns[places_[slot]] != columns[k])
        slot = (slot + 1) & (places_.size() - 1);
      if (const int32_t place = places_[slot]; place >= 0) {
        values[place] = add ? values[place] + values[k] : values[k];
      } else {
        places_[slot] = to;
        columns[to] = columns[k];
        values[to++] = values[k];
      }
    }
    return to;
  }

  void sortRow(size_t begin, size_t end) {
    constexpr size_t kLongestForInsertion = 48;
    if (end - begin > kLongestForInsertion) return sortLongRow(begin, end);
    for (size_t k = begin + 1; k < end; k++) {
      const int32_t column = columns[k];
      if (columns[k - 1] <= column) continue;
      const double value = values[k];
      size_t place = k;
      for (; place > begin && columns[place - 1] > column; place--) {
        columns[place] = columns[place - 1];
        values[place] = values[place - 1];
      }
      columns[place] = column;
      values[place] = value;
    }
  }

  void sortLongRow(size_t begin, size_t end) {
    // The low half of each key says where its value is.
    keys_.clear();
    for (size_t k = begin; k < end; k++) keys_.push_back(uint64_t(columns[k]) << 32 | (k - begin));
    std::sort(keys_.begin(), keys_.end());
    arrived_.assign(values.begin() + begin, values.begin() + end);
    for (size_t k = begin; k < end; k++) {
      columns[k] = keys_[k - begin] >> 32;
      values[k] = arrived_[static_cast<uint32_t>(keys_[k - begin])];
    }
  }

  std::vector<int32_t> places_;
  std::vector<uint64_t> keys_;
  std::vector<double> arrived_;
};

}  // namespace resolvent
