// The prolongator of smoothed aggregation, (I - damping D^-1 A) T, in one pass over A. On each group, T is
// the modes B times that group's inverse factor. A row has blocks only for the groups that are strong in it.
// The terms of other groups count for the row's own, so that the result still spans (I - damping D^-1 A) B.
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

struct Inputs {
  const StrongGraph& graph;
  // The graph itself, if that is the matrix.
  const Graph& A;
  In<int32_t> groups;
  int32_t groupCount;
  In<double> modes, inverses, diagonal;
  double damping;
};

// A node has `height` rows, and a group `width` columns.
template <class Height, class Width>
class Worker : Inputs {
 public:
  Worker(const Inputs& inputs, Height height, Width width)
      : Inputs(inputs), height_(height), width_(width), links_(graph), rows_(A), slots_(groupCount) {}

  void write(int32_t node, Spool& spool) {
    const int32_t own = groups[graph.first + node];
    if (own == kNone) return;
    slots_.add(own);
    BlockRow row{};
    if (damping != 0) {
      row = links_.read(node);
      addStrongGroups(node, own, row);
      if (&A != &graph) row = rows_.read(node);
    }
    const size_t area = height_ * width_;
    double* sums = algebra::atLeast(sums_, slots_.size() * area);
    for (int32_t k = 0; k < row.size; k++) {
      const int32_t j = row.columns[k], group = groups[j];
      if (group == kNone) continue;
      addProduct(row.values + size_t(k) * height_ * height_, &modes[j * area],
                 sums + std::max(slots_[group], 0) * area);
    }

    const auto [columns, values] = spool.append(node, slots_.size());
    for (int32_t a = 0; a < height_; a++) {
      const double pivot = diagonal[size_t(node) * height_ + a], weight = pivot == 0 ? 0 : -damping / pivot;
      const double* mode = &modes[(graph.first + node) * area + a * width_];
      for (size_t slot = 0; slot < slots_.size(); slot++) {
        double* sum = sums + slot * area + a * width_;
        for (int32_t c = 0; c < width_; c++) sum[c] = weight * sum[c] + (slot == 0) * mode[c];
        timesTriangle(sum, columns[slot] = slots_.list()[slot], values + slot * area + a);
      }
    }
    slots_.clear();
  }

 private:
  // They are first listed, with no branch, since most entries bring none.
  void addStrongGroups(int32_t node, int32_t own, BlockRow row) {
    const auto isStrong = graph.judgeOf(node, kInfluence);
    int32_t* found = algebra::atLeast(found_, row.size);
    size_t count = 0;
    for (int32_t k = 0; k < row.size; k++) {
      const int32_t j = row.columns[k], group = found[count] = groups[j];
      count += isStrong(j, row.values[k]) & (group != own) & (group != kNone);
    }
    for (const int32_t group : In<int32_t>(found, count)) slots_.add(group);
  }

  // The block is stored column by column, and the other two row by row.
  void addProduct(const double* __restrict block, const double* __restrict rows,
                  double* __restrict sums) const {
    const int32_t height = height_, width = width_;
#pragma GCC unroll 3
    for (int32_t a = 0; a < height; a++) {
#pragma GCC unroll 6
      for (int32_t c = 0; c < width; c++) {
        double sum = sums[a * width + c];
#pragma GCC unroll 6
        for (int32_t b = 0; b < height; b++) sum += block[b * height + a] * rows[b * width + c];
        sums[a * width + c] = sum;
      }
    }
  }

  // Sets one row of a block of the result, and clears the row that it is made from.
  void timesTriangle(double* __restrict row, size_t group, double* __restrict result) const {
    const int32_t height = height_, width = width_;
    const double* upper = &inverses[group * width * width];
#pragma GCC unroll 6
    for (int32_t c = width - 1; c >= 0; c--) {
      double sum = row[0] * upper[c];
#pragma GCC unroll 6
      for (int32_t r = 1; r <= c; r++) sum += row[r] * upper[r * width + c];
      result[c * height] = sum;
      row[c] = 0;
    }
  }

  const Height height_;
  const Width width_;
  RowReader links_, rows_;
  Slots slots_;
  std::vector<int32_t> found_;
  std::vector<double> sums_;
};

// `groups` and `modes` cover the ghosts too. With no damping, the result is T. `matrix` holds A, unless that
// is the graph. The columns of a row come in no order.
void smoothedProlongator(Execution execution, const StrongGraph& graph, In<int32_t> groups,
                         int32_t groupCount, int32_t width, In<double> modes, In<double> inverses,
                         In<double> diagonal, double damping, Result result, const Rest<Graph>& matrix) {
  const Graph& A = matrix.empty() ? graph : matrix[0];
  require(width > 0 && width <= 1024 && groupCount >= 0 && groupCount <= INT32_MAX / width,
          "a size is out of range");
  require(A.rowCount == graph.rowCount && A.columnCount == graph.columnCount,
          "the graph does not fit the matrix");
  const size_t area = size_t(A.nodeSize) * width;
  A.checkPerColumn(groups.size());
  A.checkPerColumn(modes.size(), area);
  A.checkPerRow(diagonal.size(), A.nodeSize);
  require(inverses.size() == size_t(groupCount) * width * width, "there must be one inverse per group");
  for (const int32_t group : groups) require(group >= kNone && group < groupCount, "a group is out of range");

  const Inputs inputs{graph, A, groups, groupCount, modes, inverses, diagonal, damping};
  algebra::withSizes(A.nodeSize, width, [&](auto fine, auto coarse) {
    spoolRows(execution, result, A.rowCount, area, A.work(), [&](auto, Spool& spool, const auto& forRows) {
      Worker worker(inputs, fine, coarse);
      forRows([&](int32_t node) { worker.write(node, spool); });
    });
  });
}
RESOLVENT_KERNEL(smoothedProlongator);

}  // namespace
}  // namespace resolvent::coarsening
