// The dense loops of a complex elimination.
#include "dense/block.h"

#include <vector>

#include "complex/complex.h"

namespace resolvent {
namespace {

Block<double> partsOf(Block<Complex> z) {
  return {reinterpret_cast<double*>(z.data), 2 * z.rows, z.columns, 2 * z.stride};
}

}  // namespace

// With each column a of A followed by i a, the real product of the parts is the complex product, at the same
// cost in flops.
void subtractProduct(Execution execution, Block<Complex> c, Block<Complex> a, Block<Complex> b, Entries) {
  constexpr int32_t kDepth = 128;
  std::vector<Complex> room(size_t(a.rows) * 2 * std::min(kDepth, a.columns));
  for (int32_t first = 0; first < a.columns; first += kDepth) {
    const int32_t depth = std::min(kDepth, a.columns - first);
    const Block<Complex> doubled{room.data(), a.rows, 2 * depth, a.rows};
    for (int32_t k = 0; k < depth; k++) {
      for (int32_t i = 0; i < a.rows; i++) {
        const Complex z = doubled(i, 2 * k) = a(i, first + k);
        doubled(i, 2 * k + 1) = {-z.imag(), z.real()};
      }
    }
    subtractProduct(execution, partsOf(c), partsOf(doubled),
                    partsOf(b.part(first, first + depth, 0, b.columns)));
  }
}

void scaleEntries(Execution, Complex* x, int32_t count, Complex factor) {
  for (int32_t i = 0; i < count; i++) x[i] = times(x[i], factor);
}

double largestMagnitude(const Complex* x, int32_t count) {
  double most = 0;
  for (int32_t i = 0; i < count; i++) most = std::max(most, modulus(x[i]));
  return most;
}

}  // namespace resolvent
