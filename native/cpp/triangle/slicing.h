// Turns a matrix, or its factors, into two triangles of slices. It goes a window at a time, so no whole copy
// is ever made. Zeros are left out: a grid's pattern couples all fields, and few Jacobians do.
#pragma once

#include <atomic>

#include "triangle/slices.h"

namespace resolvent::triangle {

// The nonzero entries of a window's rows, on one side of the diagonal, by ascending column.
struct Side {
  struct Entry {
    int32_t column;
    double value;
  };

  std::vector<int32_t> starts{0};
  std::vector<Entry> entries;

  void add(int32_t column, double value) {
    if (value != 0) entries.push_back({column, value});
  }
  void endRow() { starts.push_back(entries.size()); }
  In<Entry> row(int32_t k) const { return {entries.data() + starts[k], entries.data() + starts[k + 1]}; }
};

struct Strip {
  Side lower, upper;

  Strip(const packed::Shape& matrix, int32_t rows) {
    for (Side* side : {&lower, &upper}) {
      side->starts.reserve(rows + 1);
      side->entries.reserve(0.6 * matrix.entryCount / matrix.rowCount * rows);
    }
  }

  void clear() {
    for (Side* side : {&lower, &upper}) side->starts.resize(1), side->entries.clear();
  }
};

class Slicing {
 public:
  using Window = Slices::Window;

  // The arrays come from `planSlices`. Unless `isFresh`, the layout that they hold is kept.
  Slicing(Out<uint8_t> lowerIndex, Out<uint8_t> upperIndex, Out<double> store, bool isFresh)
      : lower_(Slices::windowsOf(lowerIndex.data())),
        upper_(Slices::windowsOf(upperIndex.data())),
        store_(store),
        isFresh_(isFresh) {}

  // From the first rows to the last.
  In<Window> windows() const { return lower_; }

  // Each row is multiplied by its weight, if there are any. Threads may write different windows at once.
  void write(size_t w, const Strip& strip, In<double> lowerWeights, In<double> upperWeights);

  // Whether a nonzero entry found no place in a layout that was kept. The triangles are then of no use.
  bool hasOutgrown() const { return hasOutgrown_; }

  // Sets the numbers of entries of the two triangles, then their bytes. Returns whether they are of use.
  bool report(Out<double> sizes) const;

 private:
  void writeSide(Window& window, bool isUpper, const Side& side, In<double> weights);

  const Out<Window> lower_, upper_;
  const Out<double> store_;
  const bool isFresh_;
  std::atomic<size_t> used_ = 0, entryCounts_[2] = {0, 0};
  std::atomic<bool> hasOutgrown_ = false;
};

}  // namespace resolvent::triangle
