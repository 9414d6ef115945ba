// A strictly triangular matrix T, stored for substitution with I + T. It is an index, which starts with a
// Shape, and values. The rest is up to a storage scheme, which is a class with `run(sweep)`.
//
// Rows are swept in windows that fit a cache, so whatever else is done to the vectors costs no pass of its
// own. Only kernels write an index, and JavaScript keeps it private, so they trust it.
#pragma once

#include "binding/kernel.h"
#include "sparse/packed.h"

namespace resolvent::triangle {

struct Shape {
  int32_t isDiagonals, isUpper, size, windowCount;
};

// Diagonal blocks of a square matrix, by the rows at which they end. Entries between blocks are left out, so
// each block can have a thread.
struct Blocks {
  In<int32_t> ends;

  Blocks(const packed::Shape& matrix, In<int32_t> ends) : ends(ends) {
    require(matrix.rowCount == matrix.columnCount, "the matrix must be square");
    require(!ends.empty() && ends[0] >= 0 && std::ranges::is_sorted(ends) && ends.back() == matrix.rowCount,
            "the blocks must end in order, the last with the matrix");
  }
  int32_t begin(size_t block) const { return block == 0 ? 0 : ends[block - 1]; }
};

enum class Action { kSolve, kSolveTransposed, kSubtract };

// y = head - T x, or the same with the transpose. In a solve, x is y.
struct Operation {
  Execution execution;
  Action action;
  const double* values;
  // The diagonal matrix that T has as a factor, if its scheme keeps that apart.
  In<double> weights;
  const double* x;
  Out<double> y;
  // The arrays that are used before and after each window, which is too short for the CPU to foresee them.
  In<const double*> operands;
};

struct Sweep : Operation {
  explicit Sweep(const Operation& operation) : Operation(operation) {}

  // Sets these rows of y to the head.
  virtual void start(size_t begin, size_t end) const = 0;
  // Is told that the rows of a window are finished.
  virtual void finish(size_t window, size_t begin, size_t end) const = 0;
};

// Calls body(first, last) on the windows of each block. Blocks are numbered in the order of the windows, but
// a thread takes the same rows in either direction, and so finds them in its cache.
template <class Window, class Body>
void forBlocks(int threads, bool descending, In<Window> windows, const Body& body) {
  const size_t count = windows.empty() ? 0 : windows.back().block + 1;
  parallelRanges(std::clamp<size_t>(count, 1, threads), count, 1, [&](size_t first, size_t last) {
    for (size_t k = first; k < last; k++) {
      const int32_t block = descending ? count - 1 - k : k;
      const auto own = std::ranges::equal_range(windows, block, {}, &Window::block);
      body(own.begin() - windows.begin(), own.end() - windows.begin());
    }
  });
}

// Returns an index that holds a header and its windows.
template <class Header, class Window>
void writeIndex(Result result, const char* name, const Header& header, const std::vector<Window>& windows) {
  auto* index = result.array<uint8_t>(name, sizeof(Header) + windows.size() * sizeof(Window)).data();
  std::ranges::copy(windows, reinterpret_cast<Window*>(new (index) Header(header) + 1));
}

// The address may lie outside any array.
template <class T>
void prefetch(const T* from, ptrdiff_t ahead) {
  resolvent::prefetch(from, ahead * sizeof(T));
}

}  // namespace resolvent::triangle
