// The global numbers of the points of a grid that is dealt to ranks in boxes. Ranks are numbered with x
// fastest; points rank after rank, with i fastest.
#pragma once

#include <array>

#include "binding/kernel.h"

namespace resolvent::grid {

enum class Boundary { kNone, kPeriodic, kMirror };

// A stretch of indices along one axis of the grid, which may reach beyond its ends.
struct Axis {
  int32_t size;
  Boundary boundary;
  // Where each rank's part starts, and where the last ends. Those of a subdomain cover only some of the axis.
  In<int32_t> cuts;
  int32_t start, end;

  int64_t length() const { return int64_t{end} - start; }
  int64_t extent() const { return cuts.back() - cuts.front(); }
};

// Where the point that an index stands for lies along its axis.
struct Site {
  // Those before its part, those of its part, and those before it in its part. The last is negative if there
  // is no such point.
  int64_t before, share, step;

  static Site of(const Axis& axis, int64_t index) {
    const int64_t first = axis.cuts.front(), size = axis.size;
    const auto isInside = [&] { return index >= first && index < axis.cuts.back(); };
    if (!isInside() && axis.boundary == Boundary::kPeriodic)
      index = first + ((index - first) % size + size) % size;
    else if (!isInside() && axis.boundary == Boundary::kMirror)
      index = index < size ? std::abs(index) : 2 * (size - 1) - index;
    if (!isInside()) return {0, 0, -1};
    const auto next = std::ranges::upper_bound(axis.cuts, index);
    return {next[-1] - first, next[0] - next[-1], index - next[-1]};
  }
};

struct Box {
  std::array<Axis, 3> axes;

  size_t pointCount() const { return axes[0].length() * axes[1].length() * axes[2].length(); }

  double gridPointCount() const { return 1.0 * axes[0].extent() * axes[1].extent() * axes[2].extent(); }

  // The global number of a point, or -1. Before its owner come whole layers of ranks, whole rows in its
  // layer, and the ranks in its row.
  int64_t number(const Site& x, const Site& y, const Site& z) const {
    if ((x.step | y.step | z.step) < 0) return -1;
    const int64_t rowLength = axes[0].extent();
    return z.before * axes[1].extent() * rowLength + z.share * (y.before * rowLength + y.share * x.before) +
           x.step + x.share * (y.step + y.share * z.step);
  }
};

}  // namespace resolvent::grid

namespace resolvent {

template <>
struct Argument<grid::Box> {
  static grid::Box take(Call& call) {
    const auto whole = [&] { return Argument<int32_t>::take(call); };
    grid::Box box;
    double boxPoints = 1;
    for (grid::Axis& axis : box.axes) {
      axis = {whole(), static_cast<grid::Boundary>(whole()), Argument<In<int32_t>>::take(call), whole(),
              whole()};
      require(axis.size > 0 && axis.cuts.size() >= 2 && std::ranges::is_sorted(axis.cuts) &&
                  axis.cuts.back() <= int64_t{INT32_MAX} + std::min(axis.cuts[0], 0) &&
                  axis.start <= axis.end,
              "an axis is not valid");
      boxPoints *= axis.length();
    }
    require(box.gridPointCount() <= 0x1p53 && boxPoints <= INT32_MAX, "there are too many points");
    return box;
  }
};

}  // namespace resolvent
