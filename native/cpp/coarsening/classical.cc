// Coarse points, and interpolation from them (Ruge and Stueben, 1987).
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

// Nodes by a measure that changes in steps of one. Among equals, the one that has waited longest comes first.
class Buckets {
 public:
  explicit Buckets(std::vector<int32_t> measures) : measures_(std::move(measures)) {
    for (size_t i = 0; i < measures_.size(); i++) change(i, 0);
  }

  void change(int32_t i, int32_t step) {
    const size_t measure = measures_[i] += step;
    if (measure >= queues_.size()) queues_.resize(measure + 1);
    queues_[measure].nodes.push_back(i);
    top_ = std::max<ptrdiff_t>(top_, measure);
  }

  // A node of the largest measure, or kNone. One may come up again.
  int32_t pop() {
    for (; top_ >= 0; top_--) {
      for (Queue& queue = queues_[top_]; queue.next < queue.nodes.size();) {
        if (const int32_t i = queue.nodes[queue.next++]; measures_[i] == top_) return i;
      }
    }
    return kNone;
  }

 private:
  struct Queue {
    std::vector<int32_t> nodes;
    size_t next = 0;
  };
  std::vector<int32_t> measures_;
  std::vector<Queue> queues_;
  ptrdiff_t top_ = -1;
};

// Makes coarse the node that most others depend on, and those others fine, until none is left. `groups`
// numbers the coarse nodes. A node with nothing strong in its row is fine.
void splitNodes(const StrongGraph& A, Result result) {
  const size_t n = A.rowCount;
  enum State : uint8_t { kFine, kUndecided, kCoarse };
  std::vector<State> states(n, kFine);
  std::vector<int32_t> measures(n), starts(n + 2), influences, firstInfluences(n + 1);
  RowReader reader(A);
  for (size_t i = 0; i < n; i++) {
    A.forStrong(i, reader.read(i), kInfluence, [&](int32_t j) {
      states[i] = kUndecided;
      if (A.owns(j)) influences.push_back(j - A.first), measures[j - A.first]++;
    });
    firstInfluences[i + 1] = influences.size();
  }
  const auto forInfluences = [&](int32_t i, const auto& visit) {
    for (int32_t k = firstInfluences[i]; k < firstInfluences[i + 1]; k++) visit(influences[k]);
  };
  std::partial_sum(measures.begin(), measures.end(), starts.begin() + 2);
  std::vector<int32_t> dependents(starts.back());
  for (size_t i = 0; i < n; i++) forInfluences(i, [&](int32_t j) { dependents[starts[j + 1]++] = i; });

  Buckets buckets(std::move(measures));
  const auto settle = [&](int32_t i, State state) {
    states[i] = state;
    forInfluences(i, [&](int32_t j) {
      if (states[j] == kUndecided) buckets.change(j, state == kFine ? 1 : -1);
    });
  };
  for (int32_t i; (i = buckets.pop()) != kNone;) {
    if (states[i] != kUndecided) continue;
    settle(i, kCoarse);
    for (int32_t d = starts[i]; d < starts[i + 1]; d++) {
      if (states[dependents[d]] == kUndecided) settle(dependents[d], kFine);
    }
  }
  const auto groups = result.array<int32_t>("groups", n);
  int32_t count = 0;
  for (size_t i = 0; i < n; i++) groups[i] = states[i] == kCoarse ? count++ : kNone;
  result.number("count", count);
}
RESOLVENT_KERNEL(splitNodes);

// Direct interpolation solves a fine node's equation for it, with the strong coarse nodes standing for all
// its neighbours. Standard interpolation first replaces this rank's strong fine neighbours by their own
// equations.
struct Interpolator {
  const StrongGraph& A;
  In<int32_t> groups;
  In<double> diagonal;
  bool standard;
  double truncation;
  Slots sources;
  RowReader reader{A}, neighbourReader{A, 16};
  std::vector<double> sums = {};
  std::vector<std::pair<int32_t, double>> row = {};

  // Calls visit(column, value, isStrong) for each entry of row i but the diagonal.
  template <class Visit>
  void forNeighbours(int32_t i, RowReader& from, const Visit& visit) const {
    const auto [size, columns, values] = from.read(i);
    const auto isStrong = A.judgeOf(i, kInfluence);
    for (int32_t k = 0; k < size; k++) {
      if (columns[k] != A.first + i) visit(columns[k], values[k], isStrong(columns[k], values[k]));
    }
  }

  // The same for the terms of the equation of node i.
  template <class Visit>
  void forTerms(int32_t i, const Visit& visit) {
    forNeighbours(i, reader, [&](int32_t j, double value, bool isStrong) {
      if (!standard || !isStrong || groups[j] != kNone || !A.owns(j)) return visit(j, value, isStrong);
      const double factor = -value / diagonal[j - A.first];
      forNeighbours(j - A.first, neighbourReader,
                    [&](int32_t l, double other, bool is) { visit(l, factor * other, is); });
    });
  }

  void interpolate(int32_t i) {
    sources.clear();
    forTerms(i, [&](int32_t j, double, bool isStrong) {
      if (isStrong && groups[j] != kNone) sources.add(groups[j]);
    });
    sums.assign(sources.size(), 0);
    double own = diagonal[i], opposed = 0;
    forTerms(i, [&](int32_t j, double value, bool) {
      // Terms of the diagonal's sign are lumped with it. Nodes with no bound have no error to pass on.
      if (j != A.first + i && std::isnan(A.bounds[j])) return;
      if (j == A.first + i || (value < 0) == (diagonal[i] < 0)) return void(own += value);
      opposed += value;
      if (groups[j] != kNone && sources[groups[j]] != kNone) sums[sources[groups[j]]] += value;
    });
    double largest = 0, kept = 0;
    for (const double sum : sums) largest = std::max(largest, std::abs(sum));
    for (size_t slot = 0; slot < sums.size(); slot++) {
      if (own == 0 || sums[slot] == 0 || std::abs(sums[slot]) < truncation * largest) continue;
      row.emplace_back(sources.list()[slot], sums[slot]);
      kept += sums[slot];
    }
    for (auto& entry : row) entry.second *= -(opposed / kept) / own;
  }

  void write(int32_t i, Spool& spool) {
    row.clear();
    if (groups[A.first + i] == kNone)
      interpolate(i);
    else
      row.emplace_back(groups[A.first + i], 1);
    auto [columns, values] = spool.append(i, row.size());
    for (const auto& [column, value] : row) *columns++ = column, *values++ = value;
  }
};

// Weights below `truncation` times the largest in their row are dropped, and the others scaled to make up.
// The columns of a row come in no order.
void classicalProlongator(Execution execution, const StrongGraph& A, In<int32_t> groups, int32_t groupCount,
                          In<double> diagonal, bool standard, double truncation, Result result) {
  A.checkPerColumn(groups.size());
  A.checkPerRow(diagonal.size());
  require(groupCount >= 0, "a size is out of range");
  for (const int32_t group : groups) require(group >= kNone && group < groupCount, "a group is out of range");
  spoolRows(execution, result, A.rowCount, 1, 4 * A.work(), [&](auto, Spool& spool, const auto& forRows) {
    Interpolator interpolator{A, groups, diagonal, standard, truncation, Slots(groupCount)};
    forRows([&](int32_t i) { interpolator.write(i, spool); });
  });
}
RESOLVENT_KERNEL(classicalProlongator);

}  // namespace
}  // namespace resolvent::coarsening
