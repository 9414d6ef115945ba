// Entries in any order, with repeats, become compressed rows whose columns ascend.
#include <algorithm>

#include "sparse/raw_rows.h"

namespace resolvent {
namespace {

struct TripletChunk {
  In<int32_t> rows, columns;
  In<double> values;
};

}  // namespace

template <>
struct Argument<TripletChunk> {
  static TripletChunk take(Call& call) {
    const TripletChunk chunk{Argument<In<int32_t>>::take(call), Argument<In<int32_t>>::take(call),
                             Argument<In<double>>::take(call)};
    commonLength(chunk.rows, chunk.columns, chunk.values);
    return chunk;
  }
};

namespace {

// The entries of `base` count as the first to arrive. The arrays of the result may be longer than the entries
// that are kept.
void mergeTriplets(Result result, const Csr& base, bool add, const Rest<TripletChunk>& chunks) {
  const int32_t rowCount = base.rowCount, columnCount = base.columnCount;
  size_t total = base.entryCount();
  for (const TripletChunk& chunk : chunks) total += chunk.rows.size();
  require(total <= INT32_MAX, "one rank cannot take 2^31 entries at once");

  const Out<int32_t> rowPointers = result.array<int32_t>("rowPointers", size_t(rowCount) + 1);
  for (const TripletChunk& chunk : chunks) {
    for (size_t k = 0; k < chunk.rows.size(); k++) {
      require(
          uint32_t(chunk.rows[k]) < uint32_t(rowCount) && uint32_t(chunk.columns[k]) < uint32_t(columnCount),
          "an entry lies outside the matrix");
      rowPointers[chunk.rows[k] + 1]++;
    }
  }
  for (int32_t row = 0; row < rowCount; row++)
    rowPointers[row + 1] += rowPointers[row] + (base.end(row) - base.begin(row));

  RawRows raw(rowPointers, result.array<int32_t>("columns", total), result.array<double>("values", total));
  std::vector<int32_t> next(rowPointers.begin(), rowPointers.end() - 1);
  for (int32_t row = 0; row < rowCount; row++) {
    for (int32_t k = base.begin(row); k < base.end(row); k++) {
      raw.columns[next[row]] = base.columns[k];
      raw.values[next[row]++] = base.values[k];
    }
  }
  for (const TripletChunk& chunk : chunks) {
    for (size_t k = 0; k < chunk.rows.size(); k++) {
      const int32_t place = next[chunk.rows[k]]++;
      raw.columns[place] = chunk.columns[k];
      raw.values[place] = chunk.values[k];
    }
  }
  raw.tidy(add);
}
RESOLVENT_KERNEL(mergeTriplets);

// Appends triplets to compressed rows, of which `lastRow` is the last begun, and returns the new last. Those
// of earlier rows, and those that belong far from the end of a row, are left over: they are moved to the
// front of their arrays, and `leftOver` is set to their number. An entry that is left over once always is.
int32_t appendTriplets(Out<int32_t> rowPointers, Out<int32_t> columns, Out<double> values, int32_t lastRow,
                       Out<int32_t> newRows, Out<int32_t> newColumns, Out<double> newValues, int32_t count,
                       bool add, Out<int32_t> leftOver) {
  constexpr ptrdiff_t kFarthest = 48;
  require(lastRow >= 0 && size_t(lastRow) + 1 < rowPointers.size() && leftOver.size() == 1 &&
              size_t(count) <= commonLength(newRows, newColumns, newValues),
          "the arguments do not fit the arrays");
  ptrdiff_t begin = rowPointers[lastRow], end = rowPointers[lastRow + 1];
  require(0 <= begin && begin <= end &&
              size_t(end + count) <= std::min<size_t>(commonLength(columns, values), INT32_MAX),
          "the rows have no room");
  int32_t left = 0;
  for (int32_t k = 0; k < count; k++) {
    const int32_t row = newRows[k], column = newColumns[k];
    const double value = newValues[k];
    if (row > lastRow) {
      require(size_t(row) + 1 < rowPointers.size(), "an entry lies outside the matrix");
      while (lastRow < row) rowPointers[++lastRow] = end;
      begin = end;
    }
    if (row == lastRow && (end == begin || columns[end - 1] < column)) [[likely]] {
      columns[end] = column;
      values[end++] = value;
      continue;
    }
    if (row == lastRow) {
      ptrdiff_t place = end;
      while (place > begin && end - place < kFarthest && columns[place - 1] > column) place--;
      if (end - place < kFarthest) {
        if (place > begin && columns[place - 1] == column) {
          values[place - 1] = add ? values[place - 1] + value : value;
          continue;
        }
        // Swapping keeps the compiler from calling memmove for an entry or two.
        int32_t movedColumn = column;
        double movedValue = value;
        for (; place < end; place++)
          std::swap(columns[place], movedColumn), std::swap(values[place], movedValue);
        columns[end] = movedColumn;
        values[end++] = movedValue;
        continue;
      }
    }
    newRows[left] = row, newColumns[left] = column, newValues[left++] = value;
  }
  rowPointers[lastRow + 1] = end;
  leftOver[0] = left;
  return lastRow;
}
RESOLVENT_KERNEL(appendTriplets);

}  // namespace
}  // namespace resolvent
