// Substitution with the stored factors. A large front gathers its unknowns, so that its columns are dense.
#include <cmath>

#include "binding/kernel.h"
#include "direct/factors.h"
#include "support/simd.h"

namespace resolvent {
namespace {

// Columns are taken this many at a time, to pass over the gathered unknowns less often.
constexpr int kGroup = 4;
// In entries. The columns of small fronts are too short for the processor to foresee the next.
constexpr ptrdiff_t kPrefetchDistance = 512;
// In a smaller front, the gathering and the ragged ends of the columns cost more than vector instructions
// save.
constexpr int32_t kSmallestGathered = 40;

// One side of a front.
struct Trapezoid {
  const double* values;
  const int32_t* labels;
  int32_t pivots, size;

  const double* column(int32_t j) const { return trapezoidColumn(values, j, size); }
};

// The unknowns of a front, left where they are.
struct Scattered {
  double* values;
  const int32_t* labels;

  double& operator[](int32_t i) const { return values[labels[i]]; }
};

template <class Unknowns>
constexpr bool kIsGathered = std::is_pointer_v<Unknowns>;

// Removes unknowns [j, j + Width) from the later rows of t.
template <int Lanes, int Width, class Unknowns>
void forwardColumns(const Trapezoid& lower, int32_t j, Unknowns t) {
  const double* columns[Width];
  double known[Width];
#pragma GCC unroll 4
  for (int c = 0; c < Width; c++) {
    columns[c] = lower.column(j + c);
    known[c] = t[j + c];
#pragma GCC unroll 4
    for (int earlier = 0; earlier < c; earlier++) known[c] -= columns[earlier][j + c] * known[earlier];
    t[j + c] = known[c];
  }
  const auto update = [&]<int Count>(int32_t i) {
    Pack<Count> rest = load<Count>(&t[i]);
#pragma GCC unroll 4
    for (int c = 0; c < Width; c++) {
      if (Count > 1) __builtin_prefetch(columns[c] + i + kPrefetchDistance);
      rest -= load<Count>(columns[c] + i) * known[c];
    }
    store<Count>(&t[i], rest);
  };
  int32_t i = j + Width;
  for (; kIsGathered<Unknowns> && i + Lanes <= lower.size; i += Lanes) update.template operator()<Lanes>(i);
  for (; i < lower.size; i++) update.template operator()<1>(i);
}

// Finds unknowns [j, j + Width) of t from the later ones.
template <int Lanes, int Width, class Unknowns>
void backwardColumns(const Trapezoid& upper, int32_t j, Unknowns t) {
  const double* columns[Width];
  Pack<Lanes> packs[Width] = {};
  double sums[Width];
#pragma GCC unroll 4
  for (int c = 0; c < Width; c++) columns[c] = upper.column(j + c);
  const ptrdiff_t ahead = std::max<ptrdiff_t>(kPrefetchDistance, Width * (upper.size - j));
  int32_t i = j + Width;
  for (; kIsGathered<Unknowns> && i + Lanes <= upper.size; i += Lanes) {
#pragma GCC unroll 4
    for (int c = 0; c < Width; c++) {
      __builtin_prefetch(columns[c] + i - ahead);
      packs[c] += load<Lanes>(columns[c] + i) * load<Lanes>(&t[i]);
    }
  }
#pragma GCC unroll 4
  for (int c = 0; c < Width; c++) sums[c] = kIsGathered<Unknowns> ? sumLanes<Lanes>(packs[c]) : 0;
  // The nearest unknowns were found last, so they are wanted last.
  for (int32_t k = upper.size - 1; k >= i; k--) {
#pragma GCC unroll 4
    for (int c = 0; c < Width; c++) sums[c] += columns[c][k] * t[k];
  }
#pragma GCC unroll 4
  for (int c = Width - 1; c >= 0; c--) {
#pragma GCC unroll 4
    for (int later = Width - 1; later > c; later--) sums[c] += columns[c][j + later] * t[j + later];
    t[j + c] = t[j + c] * columns[c][j + c] - sums[c];
  }
}

// Calls body(width, j) on the groups of columns [j, j + width) of a front. The last may be short.
template <bool kBackwards, class Body>
void forGroups(int32_t pivots, const Body& body) {
  const int32_t whole = pivots - pivots % kGroup;
  const auto rest = [&] {
    if (pivots - whole == 1) body(std::integral_constant<int, 1>(), whole);
    if (pivots - whole == 2) body(std::integral_constant<int, 2>(), whole);
    if (pivots - whole == 3) body(std::integral_constant<int, 3>(), whole);
  };
  if (kBackwards) rest();
  for (int32_t j = 0; j < whole; j += kGroup)
    body(std::integral_constant<int, kGroup>(), kBackwards ? whole - kGroup - j : j);
  if (!kBackwards) rest();
}

// The factors of A, or with their sides exchanged, of A^T.
struct Factors {
  In<FrontRecord> fronts;
  Store<const double> values;
  Store<const int32_t> labels;
  int lowerSide, upperSide;

  Trapezoid side(const FrontRecord& front, int which) const {
    return {values.at(front.valueOffset, which), labels.at(front.labelOffset, which), int32_t(front.pivots),
            int32_t(front.size)};
  }

  // w = L^-1 w
  template <int Lanes>
  void forward(double* w, double* t) const {
    for (const FrontRecord& front : fronts) {
      if (front.pivots == 0) continue;
      const Trapezoid lower = side(front, lowerSide);
      const auto solve = [&](auto unknowns) {
        forGroups<false>(lower.pivots,
                         [&](auto width, int32_t j) { forwardColumns<Lanes, width>(lower, j, unknowns); });
      };
      if (lower.size < kSmallestGathered) {
        solve(Scattered{w, lower.labels});
        continue;
      }
      for (int32_t i = 0; i < lower.size; i++) t[i] = w[lower.labels[i]];
      solve(t);
      for (int32_t i = 0; i < lower.size; i++) w[lower.labels[i]] = t[i];
    }
  }

  // z = U^-1 D^-1 w, where w is indexed by the labels of rows, and z by those of columns.
  template <int Lanes>
  void backward(const double* w, double* z, double* t) const {
    for (size_t k = fronts.size(); k-- > 0;) {
      if (fronts[k].pivots == 0) continue;
      const Trapezoid upper = side(fronts[k], upperSide);
      const int32_t* rows = side(fronts[k], lowerSide).labels;
      const auto solve = [&](auto unknowns) {
        for (int32_t i = 0; i < upper.pivots; i++) unknowns[i] = w[rows[i]];
        forGroups<true>(upper.pivots,
                        [&](auto width, int32_t j) { backwardColumns<Lanes, width>(upper, j, unknowns); });
      };
      if (upper.size < kSmallestGathered) {
        solve(Scattered{z, upper.labels});
        continue;
      }
      for (int32_t i = upper.pivots; i < upper.size; i++) t[i] = z[upper.labels[i]];
      solve(t);
      for (int32_t i = 0; i < upper.pivots; i++) z[upper.labels[i]] = t[i];
    }
  }

  // w = |D|^(1/2) w, or its inverse.
  void scaleByRoots(double* w, bool inverted) const {
    for (const FrontRecord& front : fronts) {
      const Trapezoid lower = side(front, lowerSide);
      for (int32_t j = 0; j < lower.pivots; j++) {
        const double root = std::sqrt(std::abs(lower.column(j)[j]));
        w[lower.labels[j]] *= inverted ? root : 1 / root;
      }
    }
  }
};

// As the face numbers them. The halves share |D| equally, and the right one has its signs.
enum Solve { kInverse, kTranspose, kLeftHalf, kRightHalf };

// Returns whether x is finite.
bool solveFronts(Execution execution, In<int32_t> packedPlan, bool symmetric, In<double> records,
                 In<double> values, In<int32_t> labels, In<double> labelScales, In<double> spilledValues,
                 In<int32_t> spilledLabels, Out<double> work, int32_t solve, In<double> b, Out<double> x) {
  const Plan plan(packedPlan);
  const size_t n = plan.size();
  require(commonLength(b, x) == n && work.size() == 3 * n, "the vectors must have the size of the matrix");
  const int sides = symmetric ? 1 : 2, from = solve == kTranspose, to = 1 - from;
  const Factors factors{{reinterpret_cast<const FrontRecord*>(records.data()), size_t(plan.frontCount())},
                        {values, spilledValues, sides},
                        {labels, spilledLabels, sides},
                        from % sides,
                        to % sides};
  const In<int32_t> orders[] = {plan.lists[Plan::kRowOrder], plan.lists[Plan::kColumnOrder]};
  double *w = work.data(), *z = symmetric ? w : w + n, *t = w + 2 * n;

  if (solve == kRightHalf) {
    for (size_t k = 0; k < n; k++) w[k] = b[orders[from][k]];
    factors.scaleByRoots(w, false);
  } else {
    for (size_t k = 0; k < n; k++) w[k] = b[orders[from][k]] * labelScales[from * n + k];
    vectorized(execution, [&](auto lanes) { factors.forward<lanes>(w, t); });
  }
  if (solve == kLeftHalf) {
    factors.scaleByRoots(w, true);
    for (size_t k = 0; k < n; k++) x[orders[from][k]] = w[k];
  } else {
    vectorized(execution, [&](auto lanes) { factors.backward<lanes>(w, z, t); });
    for (size_t k = 0; k < n; k++) x[orders[to][k]] = z[k] * labelScales[to * n + k];
  }
  return std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
}
RESOLVENT_KERNEL(solveFronts);

}  // namespace
}  // namespace resolvent
