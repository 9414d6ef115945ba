// Slices of independent rows, for any pattern. Within a window, rows are sorted by their level in the graph
// of dependencies and then by length, and every 4 of a level form a slice. A sweep crosses it in steps of one
// entry from each row. So 4 sums advance together, none waits for the row before, and one loop ends where
// compressed rows would end 4. A row with no fit company is a slice by itself.
//
// A slice lists its rows, then the columns of each step. A short row is padded with zeros in its own column,
// and a missing row is an empty copy of the first. Each window has a piece of the values' array to itself:
// its values, its slices, and its indices, in 16 bits if they fit.
#pragma once

#include "triangle/triangle.h"

namespace resolvent::triangle {

class Slices {
 public:
  // Enough for levels of many rows, while the unknowns that they read stay near the first-level cache.
  static constexpr int32_t kWindowRows = 4096;
  static constexpr int kHeight = 4;

  struct __attribute__((may_alias)) Slice {
    uint32_t steps : 31, isSingle : 1;

    ptrdiff_t height() const { return isSingle ? 1 : kHeight; }
  };
  typedef uint16_t Narrow __attribute__((may_alias));
  typedef int32_t Wide __attribute__((may_alias));

  struct Window {
    int32_t begin, end, block;
    // What its indices count from.
    int32_t origin, isWide, sliceCount;
    uint64_t firstValue, valueCount, indexCount;

    // Calls body(values, slices, indices) on its piece of the store.
    template <class Body>
    auto withPiece(const double* store, const Body& body) const {
      double* values = const_cast<double*>(store) + firstValue;
      Slice* slices = reinterpret_cast<Slice*>(values + valueCount);
      if (isWide) return body(values, slices, reinterpret_cast<Wide*>(slices + sliceCount));
      return body(values, slices, reinterpret_cast<Narrow*>(slices + sliceCount));
    }
  };

  // In the order of a substitution.
  static Out<Window> windowsOf(uint8_t* index) {
    Shape* shape = reinterpret_cast<Shape*>(index);
    return {reinterpret_cast<Window*>(shape + 1), static_cast<size_t>(shape->windowCount)};
  }

  explicit Slices(uint8_t* index)
      : isUpper_(reinterpret_cast<Shape*>(index)->isUpper), windows_(windowsOf(index)) {}

  void run(const Sweep& sweep) const;

 private:
  // y -= T x, on the rows of a window.
  void gather(const Sweep& sweep, const Window& window) const;
  // y -= T^T y, for the finished unknowns of a window.
  void scatter(const Sweep& sweep, const Window& window) const;

  const bool isUpper_;
  const In<Window> windows_;
};

}  // namespace resolvent::triangle
