// One rank's rows of a square matrix, read as a weighted graph.
#pragma once

#include <cmath>

#include "sparse/algebra_spool.h"
#include "sparse/algebra_sums.h"

namespace resolvent::coarsening {

using algebra::BlockRow;
using algebra::Matrix;
using algebra::RowReader;
using algebra::Slots;
using algebra::Spool;
using algebra::spoolRows;

// What a strong entry (i, j) says of its two nodes.
enum Strength {
  // The value at j weighs much in equation i.
  kInfluence,
  // The two nodes belong together as well.
  kBond,
};

// The group of a node that is in none.
constexpr int32_t kNone = -1;

// Row i is the node of column `first + i`. The columns before and after those are other ranks' nodes.
struct Graph : algebra::RowView {
  void checkPerColumn(size_t length, size_t width = 1) const {
    require(length == columnCount * width, "an array does not fit the columns of the matrix");
  }

  void checkPerRow(size_t length, size_t width = 1) const {
    require(length == rowCount * width, "an array does not fit the rows of the matrix");
  }

  // Calls body(i, reader) on each row, with threads.
  template <class Body>
  void forRows(Execution execution, const Body& body) const {
    parallelRanges(threadsFor(execution, 16 * work()), rowCount, 1, [&](int32_t begin, int32_t end) {
      RowReader reader(*this);
      for (int32_t i = begin; i < end; i++) body(i, reader);
    });
  }
};

// How hard an entry pulls: its magnitude, or with `signs`, only if it is opposed to its row's diagonal.
class Pull {
 public:
  Pull(In<double> signs, int32_t i)
      : one_(!signs.empty() && signs[i] < 0 ? 1 : -1), other_(signs.empty() ? 1 : one_) {}

  double operator()(double value) const { return std::max(one_ * value, other_ * value); }

 private:
  const double one_, other_;
};

// A graph of numbers, and what decides the strength of its entries, which is quicker to find than to store.
struct StrongGraph : Graph {
  // For each row, or none. See Pull.
  In<double> signs;
  // For each column. An entry is a bond if its pull exceeds bounds[i] bounds[j],
  In<double> bounds;
  // and else an influence if it exceeds floors[i]. A bound of NaN allows a node neither, to it or from it.
  In<double> floors;

  // Gives isStrong(column, value) for the entries of row i. Its answer for the diagonal means nothing.
  auto judgeOf(int32_t i, Strength least) const {
    return [pull = Pull(signs, i), boundOf = bounds.data(), bound = bounds[first + i],
            floor = least == kBond ? INFINITY : floors[i]](int32_t j, double value) {
      return pull(value) > std::min(bound * boundOf[j], floor);
    };
  }

  // Calls visit(column) for each strong entry of row i.
  template <class Visit>
  void forStrong(int32_t i, BlockRow row, Strength least, const Visit& visit) const {
    const auto isStrong = judgeOf(i, least);
    for (int32_t k = 0; k < row.size; k++) {
      if (row.columns[k] != first + i && isStrong(row.columns[k], row.values[k])) visit(row.columns[k]);
    }
  }
};

}  // namespace resolvent::coarsening

namespace resolvent {

template <>
struct Argument<coarsening::Graph> {
  static coarsening::Graph take(Call& call) {
    const coarsening::Graph graph{Argument<algebra::RowView>::take(call)};
    require(graph.first <= graph.columnCount - graph.rowCount, "the rows must be among the columns");
    return graph;
  }
};

template <>
struct Argument<coarsening::StrongGraph> {
  static coarsening::StrongGraph take(Call& call) {
    const auto reals = [&] { return Argument<In<double>>::take(call); };
    const coarsening::StrongGraph graph{Argument<coarsening::Graph>::take(call), reals(), reals(), reals()};
    require(graph.nodeSize == 1, "the entries of a graph must be numbers");
    graph.checkPerColumn(graph.bounds.size());
    graph.checkPerRow(graph.signs.empty() ? graph.floors.size() : commonLength(graph.floors, graph.signs));
    return graph;
  }
};

}  // namespace resolvent
