// The QR algorithm with double shifts (Francis, 1961), for a small upper Hessenberg matrix. Every set-up of
// multigrid needs this, and loading a general library would take longer than a small solve.
#include <cfloat>
#include <cmath>

#include "binding/kernel.h"

namespace resolvent {
namespace {

// Without a deflation in this many steps, one takes an arbitrary shift; after ten of those it gives up.
constexpr int kPatience = 10;

// Works on the block of rows and columns from `low` to `high`.
struct Block {
  double* rows;
  ptrdiff_t size, low, high;

  double& H(ptrdiff_t i, ptrdiff_t j) const { return rows[i * size + j]; }

  bool isNegligible(ptrdiff_t k) const {
    const double beside = std::abs(H(k, k)) + std::abs(H(k - 1, k - 1));
    return std::abs(H(k, k - 1)) <= DBL_EPSILON * (beside == 0 ? 1 : beside);
  }

  // Applies, on both sides, the reflection that takes (x, y, z) to a multiple of e_k. At the end of the block
  // there is no third row, and z is 0.
  void reflect(ptrdiff_t k, double x, double y, double z) const {
    const double norm = std::hypot(x, y, z);
    if (norm == 0) return;
    const double u = x / norm + (x < 0 ? -1 : 1), v = y / norm, w = z / norm;
    const auto apply = [=](double& a, double& b, double& c) {
      const double along = (u * a + v * b + w * c) / std::abs(u);
      a -= along * u, b -= along * v, c -= along * w;
    };
    const ptrdiff_t last = std::min(k + 2, high);
    for (ptrdiff_t j = std::max(low, k - 1); j <= high; j++) apply(H(k, j), H(k + 1, j), H(last, j));
    for (ptrdiff_t i = low; i <= std::min(high, k + 3); i++) apply(H(i, k), H(i, k + 1), H(i, last));
  }

  // Two QR steps in real arithmetic, for the two shifts that have this sum and product.
  void doubleStep(double sum, double product) const {
    const double a = H(low, low), b = H(low, low + 1), c = H(low + 1, low), d = H(low + 1, low + 1);
    reflect(low, a * (a - sum) + b * c + product, c * (a + d - sum), c * H(low + 2, low + 1));
    for (ptrdiff_t k = low + 1; k < high; k++) {
      reflect(k, H(k, k - 1), H(k + 1, k - 1), k + 2 <= high ? H(k + 2, k - 1) : 0);
      H(k + 1, k - 1) = H(std::min(k + 2, high), k - 1) = 0;
    }
  }
};

// Sets the two eigenvalues of [a b; c d].
void solvePair(double a, double b, double c, double d, double* real, double* imaginary) {
  const double half = (a - d) / 2, discriminant = half * half + b * c,
               root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) {
    real[0] = real[1] = d + half;
    imaginary[0] = root, imaginary[1] = -root;
    return;
  }
  const double far = half + (half < 0 ? -root : root);
  real[0] = d + far, real[1] = far == 0 ? d : d - b * c / far;
}

// Overwrites the matrix.
void hessenbergEigenvalues(Result result, int32_t size, Out<double> rows) {
  require(size >= 0 && rows.size() == size_t{1} * size * size, "the matrix must be square");
  const Out<double> real = result.array<double>("real", size),
                    imaginary = result.array<double>("imaginary", size);
  Block block{rows.data(), size, 0, size - 1};
  ptrdiff_t &low = block.low, &high = block.high;
  for (int steps = 0; high >= 0;) {
    for (low = high; low > 0 && !block.isNegligible(low);) low--;
    if (low > 0) block.H(low, low - 1) = 0;
    if (low == high) {
      real[high] = block.H(high, high);
      high--, steps = 0;
      continue;
    }
    const double a = block.H(high - 1, high - 1), b = block.H(high - 1, high);
    const double c = block.H(high, high - 1), d = block.H(high, high);
    if (low == high - 1) {
      solvePair(a, b, c, d, &real[low], &imaginary[low]);
      high -= 2, steps = 0;
    } else if (++steps > 10 * kPatience) {
      std::ranges::fill(real, NAN), std::ranges::fill(imaginary, NAN);
      return;
    } else if (steps % kPatience == 0) {
      const double arbitrary =
          d + std::abs(c) + std::abs(block.H(high - 1, high - 2)) * (steps / kPatience) / 3;
      block.doubleStep(2 * arbitrary, arbitrary * arbitrary);
    } else {
      block.doubleStep(a + d, a * d - b * c);
    }
  }
}
RESOLVENT_KERNEL(hessenbergEigenvalues);

}  // namespace
}  // namespace resolvent
