// An orthonormal basis of the near null space on each group of nodes (Vanek, Mandel and Brezina, 1996).
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

// Modified Gram-Schmidt on the columns of Q, stored row by row. Leaves R and the S with Q S orthonormal, both
// upper triangular. A column that depends on the earlier ones gives a zero row of R and a zero column of S.
void orthonormalize(Out<double> Q, size_t width, double* R, double* S) {
  constexpr double kDependent = 1e-8;
  const auto dot = [&](size_t a, size_t b) {
    double sum = 0;
    for (size_t at = 0; at < Q.size(); at += width) sum += Q[at + a] * Q[at + b];
    return sum;
  };
  for (size_t c = 0; c < width; c++) {
    const double before = std::sqrt(dot(c, c));
    S[c * width + c] = 1;
    for (size_t e = 0; e < c; e++) {
      const double part = R[e * width + c] = dot(e, c);
      for (size_t at = 0; at < Q.size(); at += width) Q[at + c] -= part * Q[at + e];
      for (size_t r = 0; r <= e; r++) S[r * width + c] -= part * S[r * width + e];
    }
    const double left = c == 0 ? before : std::sqrt(dot(c, c));
    const double scale = left > kDependent * before ? 1 / left : 0;
    R[c * width + c] = scale == 0 ? 0 : left;
    for (size_t at = 0; at < Q.size(); at += width) Q[at + c] *= scale;
    for (size_t r = 0; r <= c; r++) S[r * width + c] *= scale;
  }
}

// Factors each group's rows of `modes`, of which a node has `height`, as Q R.
void factorModes(Execution execution, In<int32_t> groups, int32_t count, int32_t height, int32_t width,
                 In<double> modes, Result result) {
  require(count >= 0 && height > 0 && width > 0 && width <= 1024, "a size is out of range");
  const size_t perNode = size_t(height) * width, perGroup = size_t(width) * width;
  require(modes.size() % perNode == 0 && modes.size() / perNode == groups.size(),
          "the modes do not fit the nodes");
  Scratch<int32_t> starts(size_t{2} + count), members(groups.size());
  for (const int32_t group : groups) {
    if (group != kNone) starts[size_t{2} + within(group, count)]++;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (size_t i = 0; i < groups.size(); i++) {
    if (groups[i] != kNone) members[starts[groups[i] + 1]++] = i;
  }

  const auto factors = result.array<double>("factors", count * perGroup);
  const auto inverses = result.array<double>("inverses", count * perGroup);
  parallelRanges(threadsFor(execution, 16 * modes.size()), count, 1, [&](size_t begin, size_t end) {
    std::vector<double> Q;
    for (size_t group = begin; group < end; group++) {
      Q.clear();
      for (int32_t m = starts[group]; m < starts[group + 1]; m++) {
        for (const double value : modes.subspan(members[m] * perNode, perNode)) Q.push_back(value);
      }
      orthonormalize(Q, width, &factors[group * perGroup], &inverses[group * perGroup]);
    }
  });
}
RESOLVENT_KERNEL(factorModes);

}  // namespace
}  // namespace resolvent::coarsening
