// New values for the rows of an interpolation, each from a small problem of its own. Fields and points are
// stored with all the `width` numbers of a node together.
#include "coarsening/graph.h"

namespace resolvent::coarsening {
namespace {

// Overwrites b with the solution, for a symmetric G whose lower triangle is given. Fails unless it is
// definite.
bool solveDefinite(size_t n, double* G, double* b) {
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j <= i; j++) {
      double rest = G[i * n + j];
      for (size_t k = 0; k < j; k++) rest -= G[i * n + k] * G[j * n + k];
      if (i == j && !(rest > 1e-12 * G[i * n + i])) return false;
      G[i * n + j] = i == j ? std::sqrt(rest) : rest / G[j * n + j];
    }
    for (size_t k = 0; k < i; k++) b[i] -= G[i * n + k] * b[k];
    b[i] /= G[i * n + i];
  }
  for (size_t i = n; i-- > 0;) {
    for (size_t k = i + 1; k < n; k++) b[i] -= G[k * n + i] * b[k];
    b[i] /= G[i * n + i];
  }
  return true;
}

double dot(size_t width, const double* x, const double* y) {
  return std::inner_product(x, x + width, y, 0.0);
}

template <class Body>
void forRowRanges(Execution execution, const algebra::Pattern& P, int32_t width, In<double> fine,
                  In<double> coarse, const Body& body) {
  require(width > 0 && fine.size() == size_t(P.rowCount) * width &&
              coarse.size() == size_t(P.columnCount) * width,
          "the nodes do not fit the interpolation");
  parallelRanges(threadsFor(execution, 256 * P.columns.size()), P.rowCount, 1, body);
}

// Each row's weights p minimise |fine - C p|^2 + inertia |C|^2 |p - old|^2, where C holds the fields at its
// columns.
void fitWeights(Execution execution, const Matrix& P, int32_t width, In<double> fine, In<double> coarse,
                double inertia, Result result) {
  const auto weights = result.array<double>("values", P.values.size());
  forRowRanges(execution, P, width, fine, coarse, [&](int32_t first, int32_t last) {
    std::vector<double> G, misfit;
    for (int32_t i = first; i < last; i++) {
      const auto [begin, end] = P.row(i);
      const size_t n = end - begin;
      const auto fieldsAt = [&](size_t k) { return &coarse[size_t(P.column(begin + k)) * width]; };
      misfit.assign(&fine[size_t(i) * width], &fine[size_t(i) * width] + width);
      G.resize(n * n);
      double size = 0, *change = weights.data() + begin;
      for (size_t k = 0; k < n; k++) {
        for (int32_t f = 0; f < width; f++) misfit[f] -= P.values[begin + k] * fieldsAt(k)[f];
        for (size_t j = 0; j <= k; j++) G[k * n + j] = dot(width, fieldsAt(k), fieldsAt(j));
        size += G[k * n + k];
      }
      for (size_t k = 0; k < n; k++) {
        G[k * n + k] += inertia * size;
        change[k] = dot(width, fieldsAt(k), misfit.data());
      }
      const bool isSolved = solveDefinite(n, G.data(), change);
      for (size_t k = 0; k < n; k++) change[k] = P.values[begin + k] + (isSolved ? change[k] : 0);
    }
  });
}
RESOLVENT_KERNEL(fitWeights);

// Of the simplices that hold a point, that of the Delaunay triangulation has the least weighted sum of the
// squared distances to its corners (Rajan, 1994). So each point finds its own, and no triangulation is built.
class SimplexSearch {
 public:
  static constexpr int kMostAxes = 3;

  struct Corner {
    double offset[kMostAxes], squared;
    int32_t place;
  };

  struct Choice {
    int count = 0, corners[kMostAxes + 1];
    double weights[kMostAxes + 1], miss = 0, cost = INFINITY;
  };

  SimplexSearch(int axes, In<Corner> corners) : axes_(axes), corners_(corners) { extend({}, 0); }

  Choice best;

 private:
  // For a point outside them all, this much more than the spread counts the distance to the nearest face.
  static constexpr double kMissWeight = 1e6;

  void extend(Choice choice, int from) {
    if (++choice.count > axes_ + 1) return;
    for (int next = from; next < std::ssize(corners_); next++) {
      choice.corners[choice.count - 1] = next;
      if (!project(choice)) continue;
      if (choice.cost < best.cost) best = choice;
      extend(choice, next + 1);
    }
  }

  // The weights of the nearest point in the span of the corners, and their cost. Fails if these are
  // dependent.
  bool project(Choice& choice) const {
    const int n = choice.count - 1;
    const double* origin = corners_[choice.corners[0]].offset;
    double edges[kMostAxes][kMostAxes], G[kMostAxes * kMostAxes], *along = choice.weights + 1;
    for (int e = 0; e < n; e++) {
      for (int d = 0; d < axes_; d++) edges[e][d] = corners_[choice.corners[e + 1]].offset[d] - origin[d];
      for (int f = 0; f <= e; f++) G[e * n + f] = dot(axes_, edges[e], edges[f]);
      along[e] = -dot(axes_, edges[e], origin);
    }
    if (!solveDefinite(n, G, along)) return false;
    choice.weights[0] = 1 - std::accumulate(along, along + n, 0.0);
    double reached[kMostAxes] = {}, spread = 0;
    for (int k = 0; k <= n; k++) {
      const Corner& corner = corners_[choice.corners[k]];
      for (int d = 0; d < axes_; d++) reached[d] += choice.weights[k] * corner.offset[d];
      spread += choice.weights[k] > 1e-9 ? choice.weights[k] * corner.squared : INFINITY;
    }
    choice.miss = dot(axes_, reached, reached);
    choice.cost = spread + kMissWeight * choice.miss;
    return true;
  }

  const int axes_;
  const In<Corner> corners_;
};

// The barycentric weights of each fine point in a simplex of the nearest of its row's columns, and zeros
// elsewhere.
void simplexWeights(Execution execution, const algebra::Pattern& P, int32_t axes, In<double> fine,
                    In<double> coarse, In<double> outside, Result result) {
  using Corner = SimplexSearch::Corner;
  require(axes <= SimplexSearch::kMostAxes && std::ssize(outside) == P.rowCount,
          "there must be three axes at most, and one number for each row");
  const auto weights = result.array<double>("values", P.columns.size());
  forRowRanges(execution, P, axes, fine, coarse, [&](int32_t first, int32_t last) {
    std::vector<Corner> corners;
    for (int32_t i = first; i < last; i++) {
      corners.clear();
      P.forRow(i, [&](int32_t j, int32_t k) {
        Corner corner{{}, 0, k};
        for (int d = 0; d < axes; d++)
          corner.offset[d] = coarse[size_t(j) * axes + d] - fine[size_t(i) * axes + d];
        corner.squared = dot(axes, corner.offset, corner.offset);
        if (std::isfinite(corner.squared)) corners.push_back(corner);
      });
      std::ranges::stable_sort(corners, {}, &Corner::squared);
      corners.resize(std::min<size_t>(corners.size(), 3 * axes + 1));
      const auto choice = SimplexSearch(axes, corners).best;
      const bool isOutside = choice.count > 0 && choice.miss > 1e-4 * corners[0].squared;
      for (int k = 0; k < choice.count; k++)
        weights[corners[choice.corners[k]].place] = choice.weights[k] * (isOutside ? outside[i] : 1);
    }
  });
}
RESOLVENT_KERNEL(simplexWeights);

}  // namespace
}  // namespace resolvent::coarsening
