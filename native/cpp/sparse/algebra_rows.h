// The rows of a matrix of dense blocks, read where they lie: in compressed rows, or in a packed matrix.
#pragma once

#include <cstring>
#include <memory>

#include "sparse/algebra.h"
#include "support/prefetch.h"
#include "support/simd.h"

namespace resolvent::algebra {

// Each block is stored column by column. A number is a block of 1 by 1.
struct BlockRow {
  int32_t size;
  const int32_t* columns;
  const double* values;
};

constexpr int32_t kLargestBlock = 1024;

template <int Size>
using Fixed = std::integral_constant<int32_t, Size>;

// Calls body(fine, coarse) with the sizes of two kinds of node. Those of scalar problems and of elasticity
// are known to the compiler.
template <class Body>
void withSizes(int32_t fine, int32_t coarse, const Body& body) {
  if (fine == 1 && coarse == 1) return body(Fixed<1>{}, Fixed<1>{});
  if (fine == 3 && coarse == 3) return body(Fixed<3>{}, Fixed<3>{});
  if (fine == 3 && coarse == 6) return body(Fixed<3>{}, Fixed<6>{});
  if (fine == 6 && coarse == 6) return body(Fixed<6>{}, Fixed<6>{});
  body(fine, coarse);
}

template <class Body>
void withSize(int32_t size, const Body& body) {
  withSizes(size, size == 1 ? 1 : 6, [&](auto fine, auto) { body(fine); });
}

// Room for the entries of a few rows, end to end.
class Terms {
 public:
  // That many entries may be read or written past the end of those reserved.
  static constexpr int32_t kStep = 8;

  void reserve(size_t count) {
    if (count > capacity_) [[unlikely]]
      grow(count);
  }

  int32_t* columns() { return columns_.get(); }
  double* values() { return values_.get(); }

  // Lays rows of numbers end to end, each times its weight, and returns their length. The end of a short row
  // cannot be predicted, so it is copied in whole steps, which must be there to read. find(i, row) gives row
  // i if it is at hand, and else fetch(i) does. That keeps calls out of the inner loop.
  template <int Lanes, class Find, class Fetch>
  size_t gather(const BlockRow weights, const Find find, const Fetch& fetch) {
    size_t size = 0;
    for (ptrdiff_t r = 0; r < weights.size; r++) {
      int32_t* columns = columns_.get();
      double* values = values_.get();
      const size_t capacity = capacity_;
      for (BlockRow row; r < weights.size && find(weights.columns[r], row) && size + row.size <= capacity;
           r++)
        size += copyInSteps<Lanes>(row, weights.values[r], columns + size, values + size);
      if (r == weights.size) break;
      const BlockRow row = fetch(weights.columns[r]);
      reserve(size + row.size);
      size += copyInSteps<Lanes>(row, weights.values[r], columns_.get() + size, values_.get() + size);
    }
    return size;
  }

 private:
  template <int Lanes>
  static size_t copyInSteps(BlockRow row, double weight, int32_t* columns, double* values) {
    const auto step = [&](size_t k) {
      std::memcpy(columns + k, row.columns + k, kStep * sizeof(int32_t));
#pragma GCC unroll 4
      for (int lane = 0; lane < kStep; lane += Lanes)
        store<Lanes>(values + k + lane, weight * load<Lanes>(row.values + k + lane));
    };
    step(0);
    for (ptrdiff_t k = kStep; k < row.size; k += kStep) step(k);
    return row.size;
  }

  void grow(size_t count);

  size_t capacity_ = 0;
  std::unique_ptr<int32_t[]> columns_ = std::make_unique<int32_t[]>(kStep);
  std::unique_ptr<double[]> values_ = std::make_unique<double[]>(kStep);
};

// Compressed rows of blocks. Columns may come in any order.
struct BlockMatrix : Matrix {
  int32_t height, width;

  size_t area() const { return size_t(height) * width; }

  BlockRow read(int32_t i) const {
    const auto [begin, end] = row(i);
    return {end - begin, columns.data() + begin, values.data() + begin * area()};
  }

  // Terms::gather, for rows that are known to be valid. The last few have no room behind them, and go through
  // `spare`. In a banded order, the rows that follow these are wanted soon.
  template <int Lanes>
  size_t gather(BlockRow weights, Terms& terms, Terms& spare) const {
    constexpr size_t kEntriesAhead = 48;
    const auto find = [starts = rowPointers.data(), columns = columns.data(), values = values.data(),
                       limit = std::ssize(columns) - Terms::kStep](ptrdiff_t i, BlockRow& row) {
      const ptrdiff_t begin = starts[i], end = starts[i + 1];
      row = {int32_t(end - begin), columns + begin, values + begin};
      prefetch(row.columns, kEntriesAhead * sizeof(int32_t));
      prefetch(row.values, kEntriesAhead * sizeof(double));
      return end <= limit;
    };
    return terms.gather<Lanes>(weights, find, [&](int32_t i) { return copyRow(i, spare); });
  }

  BlockRow copyRow(int32_t i, Terms& to) const;
};

// One rank's rows, in two parts that do not overlap. It is seen as a matrix of square blocks, one row of
// which is a node, and all that it tells is counted in nodes.
struct RowView {
  // A packed matrix, which may be absent, has the columns from `first` on. `rest` has the others.
  Out<uint8_t> index;
  In<double> values;
  BlockMatrix rest;
  int32_t nodeSize, rowCount, columnCount, first;

  bool owns(int32_t column) const { return static_cast<uint32_t>(column - first) < uint32_t(rowCount); }
  // About how many numbers it holds.
  size_t work() const { return values.size() + rest.values.size(); }
};

// One thread's access to a view. A row is good until the next is read, and its columns ascend.
//
// A packed matrix gives up a window of neighbouring rows several times faster than it does each alone, so the
// last few windows are kept. Reading rows earns the credit to unpack more, which bounds the waste if they lie
// scattered.
class RowReader {
 public:
  static constexpr int32_t kWindow = 256;

  struct Window {
    int32_t number = -1, starts[kWindow + 1];
    Terms entries;

    BlockRow row(uint32_t i) {
      const ptrdiff_t begin = starts[i % kWindow], end = starts[i % kWindow + 1];
      return {int32_t(end - begin), entries.columns() + begin, entries.values() + begin};
    }
  };

  // What differs between the schemes of packed matrices.
  struct Decoder {
    virtual ~Decoder() = default;
    virtual int32_t unpackRow(int32_t row, Terms& entries) const = 0;
    virtual void unpack(Window& window) const = 0;
    // The row of a node, if it is stored as just such blocks. Only its columns are then copied.
    virtual bool findBlocks(int32_t node, Terms& terms, BlockRow& row) const = 0;
  };

  // One window is enough for rows that are read in order.
  explicit RowReader(const RowView& view, size_t windowCount = 1);

  BlockRow read(int32_t node) { return view_.nodeSize > 1 ? readBlocks(node) : readNumbers(node); }

  // As that of BlockMatrix.
  template <int Lanes>
  size_t gather(BlockRow weights, Terms& terms, Terms& spare) {
    if (!decoder_) return view_.rest.gather<Lanes>(weights, terms, spare);
    credit_ += kCreditPerRow * weights.size;
    const auto find = [windowOf = windowOf_.data()](uint32_t i, BlockRow& row) {
      Window* window = windowOf[i / kWindow];
      if (window) row = window->row(i);
      return window != nullptr;
    };
    return terms.gather<Lanes>(weights, find, [this](int32_t i) { return readPacked(i); });
  }

 private:
  static constexpr size_t kCreditPerRow = 3;

  BlockRow readNumbers(int32_t i) {
    credit_ += kCreditPerRow;
    return decoder_ ? readPacked(within(i, view_.rest.rowCount)) : view_.rest.read(i);
  }

  BlockRow readPacked(uint32_t i) {
    Window* window = windowOf_[i / kWindow];
    return window ? window->row(i) : unpack(i);
  }

  BlockRow unpack(int32_t i);
  BlockRow readBlocks(int32_t node);

  const RowView& view_;
  std::unique_ptr<Decoder> decoder_;
  std::vector<Window> windows_;
  std::vector<Window*> windowOf_;
  size_t oldest_ = 0, credit_;
  Terms row_, rowsOfNode_, blocks_;
  std::vector<size_t> cursors_;
};

}  // namespace resolvent::algebra

namespace resolvent {

template <>
struct Argument<algebra::BlockMatrix> {
  static algebra::BlockMatrix take(Call& call);
};

template <>
struct Argument<algebra::RowView> {
  static algebra::RowView take(Call& call);
};

}  // namespace resolvent
