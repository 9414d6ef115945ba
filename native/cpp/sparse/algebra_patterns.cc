// New patterns from old. Most come with `sources`, the old place of each entry, by which values follow.
#include "sparse/algebra.h"

namespace resolvent::algebra {
namespace {

// Builds rows in two passes over entriesOf(i, emit), which calls emit(column, source) for each entry of row
// i.
template <class EntriesOf>
void buildRows(Execution execution, Result result, size_t rowCount, const EntriesOf& entriesOf) {
  constexpr size_t kUsualRowLength = 8;
  const auto rowPointers = result.array<int32_t>("rowPointers", rowCount + 1);
  forEach(execution, rowCount, kUsualRowLength * rowCount, [&](size_t i) {
    int32_t length = 0;
    entriesOf(i, [&](int32_t, int32_t) { length++; });
    rowPointers[i + 1] = length;
  });
  const int32_t count = sumLengths(rowPointers);
  const auto columns = result.array<int32_t>("columns", count),
             sources = result.array<int32_t>("sources", count);
  parallelRanges(threadsFor(execution, size_t{16} * count), rowCount, 1, [&](size_t first, size_t last) {
    std::vector<std::pair<int32_t, int32_t>> entries;
    for (size_t i = first; i < last; i++) {
      const int32_t begin = rowPointers[i], end = rowPointers[i + 1];
      int32_t next = begin;
      entriesOf(i, [&](int32_t column, int32_t source) {
        columns[within(next, end)] = column;
        sources[next++] = source;
      });
      if (std::is_sorted(columns.begin() + begin, columns.begin() + end)) continue;
      entries.clear();
      for (int32_t k = begin; k < end; k++) entries.emplace_back(columns[k], sources[k]);
      std::sort(entries.begin(), entries.end());
      for (int32_t k = begin; k < end; k++) std::tie(columns[k], sources[k]) = entries[k - begin];
    }
  });
}

// The listed rows, with column j renamed columnMap[j], or dropped where that is negative.
void selectEntries(Execution execution, Result result, const Pattern& A, In<int32_t> rows,
                   In<int32_t> columnMap) {
  require(std::ssize(columnMap) == A.columnCount, "the map must have one entry per column");
  buildRows(execution, result, rows.size(), [&](size_t i, const auto& emit) {
    A.forRow(rows[i], [&](int32_t j, int32_t k) {
      if (columnMap[j] >= 0) emit(columnMap[j], k);
    });
  });
}
RESOLVENT_KERNEL(selectEntries);

// The entries in a marked row or column, or else all the others.
void maskEntries(Execution execution, Result result, const Pattern& A, In<uint8_t> rowMarks,
                 In<uint8_t> columnMarks, bool marked) {
  require(std::ssize(rowMarks) == A.rowCount && std::ssize(columnMarks) == A.columnCount,
          "there must be one mark per row and per column");
  buildRows(execution, result, A.rowCount, [&](size_t i, const auto& emit) {
    A.forRow(i, [&](int32_t j, int32_t k) {
      if ((rowMarks[i] || columnMarks[j]) == marked) emit(j, k);
    });
  });
}
RESOLVENT_KERNEL(maskEntries);

// The entries of either pattern. The sources are places in A, or -1 for entries of B alone.
void unitePatterns(Execution execution, Result result, const Pattern& A, const Pattern& B) {
  require(A.rowCount == B.rowCount && A.columnCount == B.columnCount, "the patterns differ in shape");
  buildRows(execution, result, A.rowCount, [&](size_t i, const auto& emit) {
    Places b = B.row(i);
    A.forRow(i, [&](int32_t j, int32_t k) {
      for (; b.begin < b.end && B.column(b.begin) <= j; b.begin++)
        if (B.column(b.begin) < j) emit(B.column(b.begin), -1);
      emit(j, k);
    });
    for (; b.begin < b.end; b.begin++) emit(B.column(b.begin), -1);
  });
}
RESOLVENT_KERNEL(unitePatterns);

// For each entry of A, its place in B, or -1.
void locateEntries(Execution execution, Result result, const Pattern& A, const Pattern& B) {
  require(A.rowCount == B.rowCount, "the patterns differ in shape");
  const auto places = result.array<int32_t>("places", A.columns.size());
  forEach(execution, A.rowCount, places.size(), [&](size_t i) {
    Places b = B.row(i);
    A.forRow(i, [&](int32_t j, int32_t k) {
      while (b.begin < b.end && B.columns[b.begin] < j) b.begin++;
      places[k] = b.begin < b.end && B.columns[b.begin] == j ? b.begin : -1;
    });
  });
}
RESOLVENT_KERNEL(locateEntries);

// A counting sort. Each thread reads every row, and moves the entries of its own range of columns.
void transposePattern(Execution execution, Result result, const Pattern& A) {
  constexpr int kMostReaders = 8;
  const int threads = std::min(kMostReaders, threadsFor(execution, 8 * A.columns.size()));
  const auto forEntries = [&](const auto& visit) {
    parallelRanges(threads, A.columnCount, 1, [&](int32_t first, int32_t last) {
      for (int32_t i = 0; i < A.rowCount; i++) {
        A.forRow(i, [&](int32_t j, int32_t k) {
          if (j >= first && j < last) visit(i, j, k);
        });
      }
    });
  };
  const auto rowPointers = result.array<int32_t>("rowPointers", size_t(A.columnCount) + 1);
  forEntries([&](int32_t, int32_t j, int32_t) { rowPointers[j + 1]++; });
  const int32_t count = sumLengths(rowPointers);
  const auto columns = result.array<int32_t>("columns", count),
             sources = result.array<int32_t>("sources", count);
  std::vector<int32_t> next(rowPointers.begin(), rowPointers.end());
  forEntries([&](int32_t i, int32_t j, int32_t k) {
    const int32_t place = within(next[j]++, count);
    columns[place] = i;
    sources[place] = k;
  });
}
RESOLVENT_KERNEL(transposePattern);

// The columns in which the listed rows have entries, ascending.
void reachedColumns(Result result, const Pattern& A, In<int32_t> rows) {
  std::vector<bool> seen(A.columnCount);
  std::vector<int32_t> columns;
  for (const int32_t i : rows) {
    A.forRow(i, [&](int32_t j, int32_t) {
      if (!seen[j]) columns.push_back(j);
      seen[j] = true;
    });
  }
  std::sort(columns.begin(), columns.end());
  result.array("columns", columns);
}
RESOLVENT_KERNEL(reachedColumns);

// The distinct indices outside [start, end), ascending. A negative number is no index.
void indicesOutside(Result result, In<double> indices, double start, double end) {
  std::vector<double> outside;
  for (const double index : indices)
    if ((index < start && index >= 0) || index >= end) outside.push_back(index);
  // Often a few indices are being added to a long sorted list.
  const auto unsorted = std::is_sorted_until(outside.begin(), outside.end());
  std::sort(unsorted, outside.end());
  std::inplace_merge(outside.begin(), unsorted, outside.end());
  outside.erase(std::unique(outside.begin(), outside.end()), outside.end());
  result.array("indices", outside);
}
RESOLVENT_KERNEL(indicesOutside);

// The place of each index, or -1, in the ascending list of [start, end) and the ghosts.
void placesOfIndices(Execution execution, Result result, In<double> indices, double start, double end,
                     In<double> ghosts) {
  require(end >= start && end - start + ghosts.size() <= INT32_MAX, "the range of indices is not valid");
  const auto ghostsBelow = [&](double index) -> size_t {
    return std::lower_bound(ghosts.begin(), ghosts.end(), index) - ghosts.begin();
  };
  const int32_t firstOwned = ghostsBelow(start), owned = end - start;
  const auto places = result.array<int32_t>("places", indices.size());
  forEach(execution, indices.size(), indices.size(), [&](size_t k) {
    const double index = indices[k];
    if (index >= start && index < end) {
      places[k] = firstOwned + int32_t(index - start);
    } else {
      const size_t ghost = ghostsBelow(index);
      places[k] = ghost < ghosts.size() && ghosts[ghost] == index ? ghost + (index < start ? 0 : owned) : -1;
    }
  });
}
RESOLVENT_KERNEL(placesOfIndices);

}  // namespace
}  // namespace resolvent::algebra
