// Rearranging compressed rows of blocks, and multiplying vectors by them.
#include <utility>

#include "sparse/algebra_rows.h"
#include "support/prefetch.h"

namespace resolvent::algebra {

// Runs of `length` rows: run k starts at row from[k] of the matrix, and goes to the rows from to[k] on.
// Column j is renamed columnMap[j], unless that is empty.
struct Excerpt {
  BlockMatrix matrix;
  In<int32_t> from, to;
  int32_t length;
  In<int32_t> columnMap;
};

}  // namespace resolvent::algebra

template <>
struct resolvent::Argument<resolvent::algebra::Excerpt> {
  static algebra::Excerpt take(Call& call) {
    return {Argument<algebra::BlockMatrix>::take(call), Argument<In<int32_t>>::take(call),
            Argument<In<int32_t>>::take(call), Argument<int32_t>::take(call),
            Argument<In<int32_t>>::take(call)};
  }
};

namespace resolvent::algebra {
namespace {

// A counting sort. Each thread moves the entries of a range of rows, and has its own cursor in every column.
void transposeBlocks(Execution execution, Result result, const BlockMatrix& A) {
  const size_t n = A.columnCount;
  const int threads =
      std::min<size_t>(threadsFor(execution, 8 * A.values.size()), A.columns.size() / (n + 1) + 1);
  const auto forEntries = [&](int thread, const auto visit) {
    const auto boundary = [&](int64_t part) -> int32_t { return A.rowCount * part / threads; };
    for (int32_t i = boundary(thread), end = boundary(thread + 1); i < end; i++)
      A.forRow(i, [&](int32_t j, int32_t k) { visit(i, j, k); });
  };
  std::vector<int32_t> cursors(threads * n);
  parallelParts(threads, [&](int thread) {
    forEntries(thread, [counts = cursors.data() + thread * n](int32_t, int32_t j, int32_t) { counts[j]++; });
  });
  const auto rowPointers = result.array<int32_t>("rowPointers", n + 1);
  for (size_t j = 0; j < n; j++) {
    rowPointers[j + 1] = rowPointers[j];
    for (int thread = 0; thread < threads; thread++)
      rowPointers[j + 1] += std::exchange(cursors[thread * n + j], rowPointers[j + 1]);
  }
  const auto columns = result.array<int32_t>("columns", rowPointers[n]);
  const auto values = result.array<double>("values", columns.size() * A.area());
  withSizes(A.height, A.width, [&](auto fine, auto coarse) {
    parallelParts(threads, [&](int thread) {
      forEntries(thread, [=, next = cursors.data() + thread * n, from = A.values.data()](int32_t i, int32_t j,
                                                                                         size_t k) {
        const size_t place = within(next[j]++, columns.size());
        columns[place] = i;
        const int32_t height = fine, width = coarse;
        for (int32_t a = 0; a < height; a++) {
#pragma GCC unroll 6
          for (int32_t c = 0; c < width; c++)
            values[(place * height + a) * width + c] = from[(k * width + c) * height + a];
        }
      });
    });
  });
}
RESOLVENT_KERNEL(transposeBlocks);

// The same matrix, with an entry for each number of each block.
void expandBlocks(Execution execution, Result result, const BlockMatrix& A) {
  const size_t height = A.height, width = A.width;
  require(std::max({A.values.size(), A.rowCount * height, A.columnCount * width}) <= INT32_MAX,
          "the result has 2^31 entries or more on one rank");
  const auto rowPointers = result.array<int32_t>("rowPointers", A.rowCount * height + 1);
  const auto columns = result.array<int32_t>("columns", A.values.size());
  const auto values = result.array<double>("values", A.values.size());
  forEach(execution, A.rowCount, A.values.size(), [&](size_t i) {
    size_t place = A.row(i).begin * A.area();
    for (size_t a = 0; a < height; a++) {
      A.forRow(i, [&](int32_t j, size_t k) {
        for (size_t c = 0; c < width; c++, place++) {
          columns[place] = j * width + c;
          values[place] = A.values[(k * width + c) * height + a];
        }
      });
      rowPointers[i * height + a + 1] = place;
    }
  });
}
RESOLVENT_KERNEL(expandBlocks);

// Rows that go to the same place follow each other there, in the order of the excerpts.
void joinExcerpts(Result result, int32_t rowCount, const Rest<Excerpt>& excerpts) {
  require(rowCount >= 0 && !excerpts.empty(), "there must be an excerpt");
  const size_t area = excerpts[0].matrix.area();
  const auto forRows = [&](const auto& visit) {
    for (const Excerpt& excerpt : excerpts) {
      require(excerpt.matrix.area() == area, "the blocks differ in size");
      for (size_t run = 0, runs = commonLength(excerpt.from, excerpt.to); run < runs; run++) {
        for (uint32_t k = 0; int32_t(k) < excerpt.length; k++)
          visit(excerpt, excerpt.matrix.read(excerpt.from[run] + k), within(excerpt.to[run] + k, rowCount));
      }
    }
  };
  const auto rowPointers = result.array<int32_t>("rowPointers", size_t{1} + rowCount);
  forRows([&](const Excerpt&, BlockRow row, int32_t i) {
    require(!__builtin_add_overflow(rowPointers[i + 1], row.size, &rowPointers[i + 1]), "a row is too long");
  });
  const auto columns = result.array<int32_t>("columns", sumLengths(rowPointers));
  const auto values = result.array<double>("values", columns.size() * area);
  // Each pointer is moved back to the start of its row, and has returned once the row is full.
  std::shift_right(rowPointers.begin(), rowPointers.end(), 1);
  forRows([&](const Excerpt& excerpt, BlockRow row, int32_t i) {
    const In<int32_t> map = excerpt.columnMap;
    const size_t place = std::exchange(rowPointers[i + 1], rowPointers[i + 1] + row.size);
    for (int32_t k = 0; k < row.size; k++) {
      columns[place + k] = map.empty() ? row.columns[k] : map[within(row.columns[k], map.size())];
      if (area == 1) values[place + k] = row.values[k];
    }
    if (area > 1) std::copy_n(row.values, row.size * area, values.data() + place * area);
  });
}
RESOLVENT_KERNEL(joinExcerpts);

void checkVectors(const BlockMatrix& R, In<double> ofRows, In<double> ofColumns) {
  require(
      ofRows.size() == size_t(R.rowCount) * R.height && ofColumns.size() == size_t(R.columnCount) * R.width,
      "the lengths of the vectors do not fit the matrix");
}

// The products are made for restrictions, whose rows are few and long. This calls visit(block, j, lane) on
// some entries of a row, with lanes from 0 to 3 in turn.
template <class Visit>
void forBlocks(const BlockMatrix& R, Places places, int32_t area, const Visit visit) {
  constexpr size_t kBytesAhead = 4096;
  const int32_t *columns = R.columns.data() + places.begin, *end = R.columns.data() + places.end;
  const double* block = R.values.data() + size_t(places.begin) * area;
  const uint32_t count = R.columnCount;
  for (; columns + 4 <= end; columns += 4, block += 4 * area) {
    prefetch(columns, kBytesAhead / 2);
    for (int32_t line = 0; line < 4 * area; line += 8) prefetch(block + line, kBytesAhead);
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++)
      visit(block + lane * area, size_t(uint32_t(within(columns[lane], count))), lane);
  }
  for (; columns < end; columns++, block += area) visit(block, within(*columns, count), 0);
}

// In a banded order, the ends of the rows are the front at which the long vector first enters the cache.
void prefetchFront(const BlockMatrix& R, Places places, const double* x) {
  if (places.begin == places.end) return;
  for (const size_t bytes : {2048, 2048 + 64})
    prefetch(x + ptrdiff_t{R.columns[places.end - 1]} * R.width, bytes);
}

// y = R x
void multiplyBlocks(Execution execution, const BlockMatrix& R, In<double> x, Out<double> y) {
  checkVectors(R, y, x);
  withSizes(R.width, R.height, [&](auto fine, auto coarse) {
    parallelRanges(threadsFor(execution, 16 * R.values.size()), R.rowCount, 1, [&](size_t begin, size_t end) {
      vectorized(execution, [&, x = x.data()](auto) {
        const int32_t height = coarse, width = fine;
        for (size_t i = begin; i < end; i++) {
          const Places row = R.row(i);
          prefetchFront(R, row, x);
          if constexpr (std::is_same_v<decltype(coarse), Fixed<1>>) {
            double sums[4] = {};
            forBlocks(R, row, 1,
                      [&](const double* value, size_t j, int lane) { sums[lane] += *value * x[j]; });
            y[i] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
          } else {
            double sums[kLargestBlock];
            std::fill_n(sums, height, 0.0);
            forBlocks(R, row, height * width, [&](const double* block, size_t j, int) {
#pragma GCC unroll 6
              for (int32_t a = 0; a < height; a++) {
                double sum = block[a] * x[j * width];
#pragma GCC unroll 6
                for (int32_t c = 1; c < width; c++) sum += block[c * height + a] * x[j * width + c];
                sums[a] += sum;
              }
            });
            std::copy_n(sums, height, &y[i * height]);
          }
        }
      });
    });
  });
}
RESOLVENT_KERNEL(multiplyBlocks);

// The entries of a row whose columns, which ascend, lie from `first` up to `last`.
Places partOfRow(const BlockMatrix& R, int32_t i, int32_t first, int32_t last) {
  auto [begin, end] = R.row(i);
  const int32_t* columns = R.columns.data();
  if (begin == end || columns[begin] >= last || columns[end - 1] < first) return {};
  if (columns[begin] < first) begin = std::lower_bound(columns + begin, columns + end, first) - columns;
  if (columns[end - 1] >= last) end = std::lower_bound(columns + begin, columns + end, last) - columns;
  return {begin, end};
}

// y += R' x, for rows whose columns ascend. Each thread adds to its own range of y.
void addTransposedBlocks(Execution execution, const BlockMatrix& R, In<double> x, Out<double> y) {
  checkVectors(R, x, y);
  withSizes(R.width, R.height, [&](auto fine, auto coarse) {
    parallelRanges(threadsFor(execution, 16 * R.values.size()), R.columnCount, 1,
                   [&](int32_t first, int32_t last) {
                     vectorized(execution, [&, y = y.data()](auto) {
                       const int32_t height = coarse, width = fine;
                       double factors[kLargestBlock];
                       for (int32_t i = 0; i < R.rowCount; i++) {
                         const Places part = partOfRow(R, i, first, last);
                         prefetchFront(R, part, y);
                         std::copy_n(&x[size_t(i) * height], height, factors);
                         forBlocks(R, part, height * width, [&](const double* block, size_t j, int) {
#pragma GCC unroll 6
                           for (int32_t c = 0; c < width; c++) {
                             double sum = y[j * width + c];
#pragma GCC unroll 6
                             for (int32_t a = 0; a < height; a++) sum += block[c * height + a] * factors[a];
                             y[j * width + c] = sum;
                           }
                         });
                       }
                     });
                   });
  });
}
RESOLVENT_KERNEL(addTransposedBlocks);

}  // namespace
}  // namespace resolvent::algebra
