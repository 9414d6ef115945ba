// Groups of bonded nodes (Vanek, Mandel and Brezina, 1996).
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

// No group is filled out beyond a cube of 3 by 3 by 3.
constexpr size_t kFullSize = 27;
// Larger stars leave too little room to be filled out evenly.
constexpr size_t kLargestStar = 2 * kFullSize / 3;
// Enough for the rows of a group.
constexpr size_t kWindowsKept = 16;

class Aggregator {
 public:
  Aggregator(const StrongGraph& graph, Out<int32_t> groups)
      : graph_(graph), reader_(graph, kWindowsKept), groups_(groups) {
    std::fill(groups.begin(), groups.end(), kNone);
  }

  int32_t count = 0;

  // A free node founds a group with the free nodes that it is bonded to; if `whole`, only if they all are.
  void found(bool whole) {
    const bool fillsOut = whole && suitsFillingOut();
    if (fillsOut) lastReachedBy_.assign(graph_.rowCount, kNone);
    for (int32_t i = 0; i < graph_.rowCount; i++) {
      if (groups_[i] != kNone) continue;
      const auto [nodes, all] = freeBonds(i);
      if (nodes.empty() || (whole && nodes.size() < all)) continue;
      for (const int32_t j : nodes) groups_[j] = count;
      groups_[i] = count;
      if (fillsOut) fillOut(nodes);
      count++;
    }
  }

  // Each free node joins the group that pulls it hardest. Those who join draw no others after them.
  void join(Execution execution, Strength least) {
    if (std::find(groups_.begin(), groups_.end(), kNone) == groups_.end()) return;
    const Scratch<int32_t> before(groups_.begin(), groups_.end());
    graph_.forRows(execution, [&](int32_t i, RowReader& reader) {
      if (before[i] != kNone) return;
      int64_t hardest = 0;
      int32_t group = kNone;
      forOwn(i, reader.read(i), least, [&](int32_t j, double value, bool isStrong) {
        // Magnitudes are in the order of their bits.
        const int64_t force =
            std::bit_cast<int64_t>(std::abs(value)) & -int64_t{isStrong & (before[j] != kNone)};
        group += (before[j] - group) * (force > hardest);
        hardest = std::max(hardest, force);
      });
      groups_[i] = group;
    });
  }

  // A node that is still free stands alone, unless nothing is strong in its row.
  void isolateTheRest() {
    for (int32_t i = 0; i < graph_.rowCount; i++) {
      if (groups_[i] != kNone) continue;
      bool isHeld = false;
      graph_.forStrong(i, reader_.read(i), kInfluence, [&](int32_t) { isHeld = true; });
      if (isHeld) groups_[i] = count++;
    }
  }

 private:
  // The free nodes that i is bonded to, which are good until the next call, and the number of all its bonds.
  std::pair<In<int32_t>, size_t> freeBonds(int32_t i) {
    const BlockRow row = reader_.read(i);
    int32_t* nodes = algebra::atLeast(bonded_, row.size);
    size_t all = 0, free = 0;
    forOwn(i, row, kBond, [&](int32_t j, double, bool isBonded) {
      nodes[free] = j;
      all += isBonded;
      free += isBonded & (groups_[j] == kNone);
    });
    return {{nodes, free}, all};
  }

  // Whether stars are small, and the bonds spread as in three dimensions: two of them
  // reach over three times as many nodes as one. In a plane, larger groups would cost more in iterations than
  // they save.
  bool suitsFillingOut() {
    constexpr int32_t kSamples = 64;
    constexpr double kGoldenRatio = 0.6180339887498949;
    const size_t samples = std::min(kSamples, graph_.rowCount);
    size_t near = 0, far = 0;
    for (size_t sample = 0; sample < samples; sample++) {
      // Even strides could fall in step with the lines of a grid.
      const int32_t i = std::fmod((sample + 1) * kGoldenRatio, 1) * graph_.rowCount;
      std::vector<int32_t> reached{i};
      const auto reachFrom = [&](int32_t j) {
        std::ranges::copy(freeBonds(j).first, std::back_inserter(reached));
      };
      reachFrom(i);
      const size_t star = std::min(reached.size(), kFullSize);
      for (size_t k = 1; k < star; k++) reachFrom(reached[k]);
      std::ranges::sort(reached);
      near += star;
      far += std::unique(reached.begin(), reached.end()) - reached.begin();
    }
    return near <= kLargestStar * samples && far > 3 * near;
  }

  // A star of nodes is nearly all surface, which makes the coarse matrix dense. So the newest group takes the
  // free nodes that two of its members are bonded to, twice over. That turns the star of a 7-point stencil
  // into a cube.
  void fillOut(In<int32_t> star) {
    members_.assign(star.begin(), star.end());
    for (size_t round = 0, k = 0; round < 2; round++) {
      for (const size_t end = members_.size(); k < end && members_.size() + 1 < kFullSize; k++) {
        for (const int32_t j : freeBonds(members_[k]).first) {
          if (std::exchange(lastReachedBy_[j], count) != count || members_.size() + 1 == kFullSize) continue;
          groups_[j] = count;
          members_.push_back(j);
        }
      }
    }
  }

  // Strengths cannot be predicted, so a visit is told of them, and need not branch.
  template <class Visit>
  void forOwn(int32_t i, BlockRow row, Strength least, const Visit& visit) const {
    const auto isStrong = graph_.judgeOf(i, least);
    const uint32_t first = graph_.first, count = graph_.rowCount;
    for (int32_t k = 0; k < row.size; k++) {
      const int32_t j = row.columns[k] - first;
      if (uint32_t(j) < count) visit(j, row.values[k], isStrong(j + first, row.values[k]) & (j != i));
    }
  }

  const StrongGraph& graph_;
  RowReader reader_;
  Out<int32_t> groups_;
  std::vector<int32_t> bonded_, members_;
  Scratch<int32_t> lastReachedBy_;
};

// The founders of `wide` groups are at least three bonds apart, and those of others two.
void aggregateNodes(Execution execution, const StrongGraph& graph, bool wide, Result result) {
  Aggregator aggregator(graph, result.array<int32_t>("groups", graph.rowCount));
  aggregator.found(wide);
  aggregator.join(execution, kBond);
  aggregator.found(false);
  aggregator.join(execution, kInfluence);
  aggregator.isolateTheRest();
  result.number("count", aggregator.count);
}
RESOLVENT_KERNEL(aggregateNodes);

}  // namespace
}  // namespace resolvent::coarsening
