// Reading and changing the entries of a packed matrix.
#include <atomic>
#include <bit>

#include "binding/kernel.h"
#include "sparse/packed_schemes.h"

namespace resolvent::packed {
namespace {

template <class Row>
int32_t countEntries(const Row& row) {
  int32_t count = 0;
  forEachEntry(row, [&](int32_t, int32_t) { count++; });
  return count;
}

int32_t countEntries(const Blocks::Row& row) { return row.size; }

// Calls body(matrix, begin, end, k) on a range of rows for each thread. k counts the entries before the
// range.
template <class Matrix, class Body>
void forRowsInOrder(Execution execution, const Matrix& matrix, const Body& body) {
  const int threads = threadsForProduct(execution, matrix.shape);
  const auto boundary = [&](int64_t part) -> int32_t { return matrix.shape.rowCount * part / threads; };
  std::vector<int32_t> firsts(threads + 1);
  // All threads share the counting of all parts but the last.
  if (threads > 1) {
    for (int part = 0; part + 1 < threads; part++) {
      std::atomic<int32_t> total = firsts[part];
      parallelRanges(threads, boundary(part + 1) - boundary(part), 1, [&](int32_t begin, int32_t end) {
        int32_t count = 0;
        for (int32_t i = boundary(part) + begin, last = boundary(part) + end; i < last; i++)
          count += countEntries(matrix.row(i));
        total += count;
      });
      firsts[part + 1] = total;
    }
  }
  // A copy of the scheme stays in registers across the stores.
  parallelParts(threads, [&](int part) __attribute__((flatten)) {
    body(Matrix(matrix), boundary(part), boundary(part + 1), firsts[part]);
  });
}

// Calls visit(place, value) on each stored entry, with its value in `source`, until the end of a row in which
// that returns false. Returns whether it never did. The places `skipped` of the source, which ascend and lie
// between rows, belong to another matrix.
template <class Matrix, class Visit>
bool forGivenValues(Execution execution, const Matrix& whole, const double* values, In<double> source,
                    In<int32_t> skipped, const Visit visit) {
  require(source.size() == whole.shape.entryCount + skipped.size(),
          "there must be one value per stored entry");
  std::atomic<bool> isStopped = false;
  forRowsInOrder(
      execution, whole, [=, &isStopped](const Matrix& matrix, int32_t begin, int32_t end, ptrdiff_t k) {
        bool goesOn = true;
        for (ptrdiff_t i = begin, passed = 0; i < end && goesOn; i++) {
          for (; passed < std::ssize(skipped) && skipped[passed] <= k; passed++) k++;
          matrix.readAhead(values, i);
          forEachEntry(matrix.row(i), [&](int32_t, int32_t place) { goesOn &= visit(place, source[k++]); });
        }
        if (!goesOn) isStopped = true;
      });
  return !isStopped;
}

void packedSetValues(Execution execution, Out<uint8_t> index, Out<double> values, In<double> source,
                     In<int32_t> skipped) {
  withScheme(index, [&](const auto& matrix) {
    forGivenValues(execution, matrix, values.data(), source, skipped, [=](int32_t place, double value) {
      values[place] = value;
      return true;
    });
    matrix.noteNewValues();
  });
}
RESOLVENT_KERNEL(packedSetValues);

// The same, from a source that is spent. Its pages are given back on the way, so the two are never both
// whole.
void packedTakeValues(Execution execution, Out<uint8_t> index, Out<double> values, Out<double> source) {
  withScheme(index, [&]<class Matrix>(const Matrix& whole) {
    require(std::ssize(source) == whole.shape.entryCount, "there must be one value per stored entry");
    forRowsInOrder(execution, whole, [=](const Matrix& matrix, int32_t begin, int32_t end, ptrdiff_t k) {
      double *next = source.data() + k, *kept = next;
      for (int32_t i = begin; i < end; i++) {
        matrix.readAhead(values.data(), i);
        forEachEntry(matrix.row(i), [&](int32_t, int32_t place) { values[place] = *next++; });
        if (sizeof(double) * (next - kept) < 2 * kHugePage) continue;
        double* boundary = next - reinterpret_cast<uintptr_t>(next) % kHugePage / sizeof(double);
        discardPages(kept, sizeof(double) * (boundary - kept));
        kept = boundary;
      }
    });
    whole.noteNewValues();
  });
}
RESOLVENT_KERNEL(packedTakeValues);

// Whether `packedSetValues` would change no bit. It takes one thread, since most matrices differ at once.
bool packedHasValues(Out<uint8_t> index, In<double> values, In<double> source, In<int32_t> skipped) {
  return withScheme(index, [&](const auto& matrix) {
    return forGivenValues({1, VectorWidth::kBaseline}, matrix, values.data(), source, skipped,
                          [=](int32_t place, double value) {
                            return std::bit_cast<uint64_t>(values[place]) == std::bit_cast<uint64_t>(value);
                          });
  });
}
RESOLVENT_KERNEL(packedHasValues);

void packedGetValues(Execution execution, Out<uint8_t> index, In<double> values, Out<double> copies) {
  withScheme(index, [&]<class Matrix>(const Matrix& whole) {
    require(std::ssize(copies) == whole.shape.entryCount, "there must be one value per stored entry");
    forRowsInOrder(execution, whole, [=](const Matrix& matrix, int32_t begin, int32_t end, ptrdiff_t k) {
      for (int32_t i = begin; i < end; i++) {
        matrix.readAhead(values.data(), i);
        forEachEntry(matrix.row(i), [&](int32_t, int32_t place) { copies[k++] = values[place]; });
      }
    });
  });
}
RESOLVENT_KERNEL(packedGetValues);

// The entries, with those of `sides` around them: its first `before` columns come first, and its others last.
// `sides` may have no rows.
void packedToCsr(Execution execution, Out<uint8_t> index, In<double> values, Csr sides, int32_t before,
                 Result result) {
  withScheme(index, [&]<class Matrix>(const Matrix& whole) {
    const Shape shape = whole.shape;
    require((sides.rowCount == 0 || sides.rowCount == shape.rowCount) && before >= 0 &&
                before <= sides.columnCount && sides.entryCount() <= INT32_MAX - shape.entryCount &&
                sides.columnCount <= INT32_MAX - shape.columnCount,
            "the two blocks do not fit together");
    const auto rowPointers = result.array<int32_t>("rowPointers", size_t{1} + shape.rowCount);
    const auto columns = result.array<int32_t>("columns", shape.entryCount + sides.entryCount());
    const auto copies = result.array<double>("values", columns.size());
    forRowsInOrder(execution, whole, [=](const Matrix& matrix, int32_t begin, int32_t end, ptrdiff_t k) {
      int32_t side = sides.rowCount ? sides.begin(begin) : 0;
      k += side;
      const auto put = [&](int32_t column, double value) { columns[k] = column, copies[k++] = value; };
      for (int32_t i = begin; i < end; i++) {
        const int32_t last = sides.rowCount ? sides.end(i) : 0;
        for (; side < last && sides.columns[side] < before; side++)
          put(sides.columns[side], sides.values[side]);
        matrix.readAhead(values.data(), i);
        forEachEntry(matrix.row(i),
                     [&](int32_t column, int32_t place) { put(before + column, values[place]); });
        for (; side < last; side++) put(shape.columnCount + sides.columns[side], sides.values[side]);
        rowPointers[i + 1] = k;
      }
    });
  });
}
RESOLVENT_KERNEL(packedToCsr);

void packedRow(Out<uint8_t> index, In<double> values, int32_t i, Result result) {
  std::vector<int32_t> columns;
  std::vector<double> copies;
  withScheme(index, [&](const auto& matrix) {
    require(i >= 0 && i < matrix.shape.rowCount, "the row lies outside the matrix");
    forEachEntry(matrix.row(i), [&](int32_t column, int32_t place) {
      columns.push_back(column);
      copies.push_back(values[place]);
    });
  });
  result.array("columns", columns);
  result.array("values", copies);
}
RESOLVENT_KERNEL(packedRow);

double packedValue(Out<uint8_t> index, In<double> values, int32_t i, int32_t column) {
  return withScheme(index, [&](const auto& matrix) {
    require(i >= 0 && i < matrix.shape.rowCount, "the row lies outside the matrix");
    int32_t hint = 0;
    return valueAt(values.data(), findPlace(matrix.row(i), column, hint));
  });
}
RESOLVENT_KERNEL(packedValue);

int32_t packedUpdate(Out<uint8_t> index, Out<double> values, int32_t count, Out<int32_t> rows,
                     Out<int32_t> columns, Out<double> updates, bool add) {
  require(count >= 0 && count <= std::min({std::ssize(rows), std::ssize(columns), std::ssize(updates)}),
          "the count must be from 0 to the length of the arrays");
  rows = rows.first(count), columns = columns.first(count), updates = updates.first(count);
  return withScheme(index, [&](const auto& matrix) {
    require(areBelow(rows, matrix.shape.rowCount) && areBelow(columns, matrix.shape.columnCount),
            "an entry lies outside the matrix");
    const auto store = [=](int32_t place, int32_t k) {
      values[place] = add ? values[place] + updates[k] : updates[k];
    };
    int32_t missed = 0;
    for (int32_t k = 0, i = -1; k < count;) {
      if (rows[k] == i + 1) matrix.readAhead(values.data(), rows[k]);
      i = rows[k];
      const auto row = matrix.row(i);
      // Most of a row, in the order of its columns, is met in one walk along it.
      if (const int32_t middle = k + row.size / 2; middle < count && rows[middle] == i) {
        forEachEntry(row, [&](int32_t column, int32_t place) {
          if (k < count && rows[k] == i && columns[k] == column) store(place, k++);
        });
      }
      for (int32_t hint = 0; k < count && rows[k] == i; k++) {
        const int32_t place = findPlace(row, columns[k], hint);
        if (place != kAbsent) {
          store(place, k);
        } else {
          rows[missed] = i;
          columns[missed] = columns[k];
          updates[missed++] = updates[k];
        }
      }
    }
    if (missed < count) matrix.noteNewValues();
    return missed;
  });
}
RESOLVENT_KERNEL(packedUpdate);

template <class Matrix>
void readDiagonal(const Matrix& matrix, const double* values, int32_t begin, Out<double> block) {
  for (int32_t k = 0, hint = 0; k < std::ssize(block); k++) {
    block[k] = valueAt(values, findPlace(matrix.row(begin + k), begin + k, hint));
    // The next row is likely to have it at the same position.
    hint = std::max(hint - 1, 0);
  }
}

void readDiagonal(const Slices& matrix, const double* values, int32_t begin, Out<double> block) {
  matrix.scanDiagonal(values, begin, block);
}

void packedDiagonal(Execution execution, Out<uint8_t> index, In<double> values, Out<double> diagonal) {
  withScheme(index, [&]<class Matrix>(const Matrix& matrix) {
    const Shape& shape = matrix.shape;
    require(std::ssize(diagonal) == shape.rowCount ||
                std::ssize(diagonal) == std::min(shape.rowCount, shape.columnCount),
            "the length of the diagonal does not fit the matrix");
    forBlocks(execution, shape, diagonal.size(), rowsAtOnce(matrix), [&](auto, size_t begin, size_t end) {
      readDiagonal(matrix, values.data(), begin, diagonal.subspan(begin, end - begin));
    });
  });
}
RESOLVENT_KERNEL(packedDiagonal);

// Equal values stay equal, so whatever a scheme has learnt about them still holds.
void packedScale(Execution execution, Out<uint8_t> index, Out<double> values, double alpha) {
  if (std::isfinite(alpha)) {
    return forEntries(execution, values.size(), [=](auto at) { at.set(values, alpha * at(values)); });
  }
  // Padding must stay zero.
  withScheme(index, [&](const auto& matrix) {
    for (int32_t i = 0; i < matrix.shape.rowCount; i++) {
      forEachEntry(matrix.row(i), [&](int32_t, int32_t place) { values[place] *= alpha; });
    }
    matrix.noteNewValues();
  });
}
RESOLVENT_KERNEL(packedScale);

}  // namespace
}  // namespace resolvent::packed
