// Local numbers for the columns of a distributed pattern: see LocalPattern.
#include "binding/kernel.h"

namespace resolvent {
namespace {

// Numbers global columns locally: those from `start` to `end` first, then the others, which it lists, in
// order.
void numberColumnsLocally(In<double> global, double start, double end, Out<int32_t> local, Result result) {
  commonLength(global, local);
  const auto isOwn = [=](double column) { return column >= start && column < end; };
  std::vector<double> ghosts;
  for (double column : global) {
    require(column >= 0, "a column is out of range");
    if (!isOwn(column)) ghosts.push_back(column);
  }
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  require(start <= end && end - start + ghosts.size() <= INT32_MAX, "the range of columns is not valid");
  std::ranges::transform(global, local.begin(), [&](double column) {
    return static_cast<int32_t>(
        isOwn(column) ? column - start
                      : end - start + (std::ranges::lower_bound(ghosts, column) - ghosts.begin()));
  });
  result.array("ghosts", ghosts);
}
RESOLVENT_KERNEL(numberColumnsLocally);

// Renumbers columns that have `before` ghosts in front of the `ownCount` own ones, so that the own come
// first.
void putOwnColumnsFirst(Out<int32_t> columns, int32_t before, int32_t ownCount) {
  require(before >= 0 && ownCount >= 0 && before <= INT32_MAX - ownCount, "the counts are not valid");
#pragma omp simd
  for (size_t k = 0; k < columns.size(); k++) {
    const int32_t column = columns[k];
    columns[k] = column < before ? column + ownCount : column < before + ownCount ? column - before : column;
  }
}
RESOLVENT_KERNEL(putOwnColumnsFirst);

}  // namespace
}  // namespace resolvent
