// The algebra of relations, from which supports and matrix patterns are made.
#include <numeric>

#include "mesh/relation.h"

namespace resolvent {
namespace {

// The sources of each target, in rising order.
void transposeRelation(Result result, Relation relation) {
  const Out<int32_t> offsets = result.array<int32_t>("offsets", size_t{1} + relation.targetCount);
  const Out<int32_t> sources = result.array<int32_t>("targets", relation.targets.size());
  for (const int32_t target : relation.targets) offsets[target]++;
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  for (int32_t source = relation.size() - 1; source >= 0; source--) {
    for (const int32_t target : relation[source]) sources[--offsets[target]] = source;
  }
}
RESOLVENT_KERNEL(transposeRelation);

// What a step of `first` and then a step of `second` reach, each once and in rising order.
void composeRelations(Result result, Relation first, Relation second) {
  require(first.targetCount == second.size(), "the relations do not fit");
  const Out<int32_t> offsets = result.array<int32_t>("offsets", first.offsets.size());
  std::vector<int32_t> reached, lastSource(second.targetCount, -1);
  for (int32_t source = 0; source < first.size(); source++) {
    for (const int32_t middle : first[source]) {
      for (const int32_t target : second[middle]) {
        if (lastSource[target] != source) reached.push_back(target);
        lastSource[target] = source;
      }
    }
    require(reached.size() <= INT32_MAX, "one rank cannot list 2^31 entries");
    std::sort(reached.begin() + offsets[source], reached.end());
    offsets[source + 1] = reached.size();
  }
  result.array("targets", reached);
}
RESOLVENT_KERNEL(composeRelations);

}  // namespace
}  // namespace resolvent
