// One side of a matrix that is packed in diagonals, swept where it lies: it has no values of its own. A pack
// of neighbouring rows takes all its distant terms at once, and only the diagonal next to the main one is a
// recurrence. The transpose has the same diagonals, shifted, so it is just another such view.
//
// Each window skips the diagonals that have not begun yet. That keeps reads within the block, and it frees
// the first rows of a plane of the grid from the last rows of the plane before. So threads can be at work on
// different planes.
#pragma once

#include "triangle/triangle.h"

namespace resolvent::triangle {

class Diagonals {
 public:
  static constexpr int kMost = 32;
  static constexpr int32_t kWindowRows = 512;
  // The least distance from the main diagonal, other than 1, that a pack of rows allows.
  static constexpr int32_t kNearest = 4;

  struct Window {
    int32_t begin, end, block;
    // A bit for each diagonal that it uses.
    uint32_t diagonals;
    int32_t startsPlane;
  };

  struct Header {
    Shape shape;
    // Whether the weights multiply the columns, or else the rows.
    int32_t weighsColumns;
    int32_t count;
    // Row i has values[shifts[d] + i] in column i + offsets[d].
    int32_t offsets[kMost], shifts[kMost];
    // Which of the matrix's diagonals each is.
    int32_t sources[kMost];
  };

  explicit Diagonals(const uint8_t* index)
      : header_(*reinterpret_cast<const Header*>(index)),
        windows_(reinterpret_cast<const Window*>(&header_ + 1), header_.shape.windowCount) {}

  void run(const Sweep& sweep) const;

 private:
  void sweepWindow(const Sweep& sweep, size_t w) const;
  void pipeline(int threads, const Sweep& sweep) const;
  // Waits for the windows of earlier strips that this one reads.
  void awaitSources(const Window& window, size_t stripStart, const uint8_t* isDone) const;

  const Header& header_;
  // In the order of a substitution.
  const In<Window> windows_;
};

}  // namespace resolvent::triangle
