// Products with a packed matrix.
#include "binding/kernel.h"
#include "sparse/packed_planes.h"

namespace resolvent::packed {
namespace {

void checkVectors(In<double> x, size_t xLength, In<double> y, size_t yLength) {
  require(x.size() == xLength && y.size() == yLength, "the lengths of the vectors do not fit the matrix");
  require(!overlap(x, y), "x and y must not overlap");
}

template <class Emit>
void multiply(Execution execution, Out<uint8_t> index, In<double> values, In<double> x, In<double> y,
              bool skipBlanks, const Emit& emit) {
  withProductScheme(index, [&]<class Matrix>(const Matrix& matrix) {
    checkVectors(x, matrix.shape.columnCount, y, matrix.shape.rowCount);
    matrix.prepareProducts(values.data());
    forBlocks(execution, matrix.shape, y.size(), rowsAtOnce(matrix),
              [&](auto lanes, size_t begin, size_t end) {
                if (skipBlanks && matrix.isBlank(begin)) return;
                matrix.template multiply<lanes>(values.data(), x.data(), begin, end, emit);
              });
  });
}

void packedMult(Execution execution, Out<uint8_t> index, In<double> values, In<double> x, Out<double> y) {
  multiply(execution, index, values, x, y, false, [y](auto at, auto sums) { at.set(y, sums); });
}
RESOLVENT_KERNEL(packedMult);

void packedMultAdd(Execution execution, Out<uint8_t> index, In<double> values, double alpha, In<double> x,
                   In<double> b, Out<double> y) {
  commonLength(b, y);
  const bool inPlace = b.data() == y.data();
  require(inPlace || !overlap(b, y), "b must be y, or not overlap it");
  multiply(execution, index, values, x, y, inPlace,
           [=](auto at, auto sums) { at.set(y, at(b) + alpha * sums); });
}
RESOLVENT_KERNEL(packedMultAdd);

void packedMultAddWeighted(Execution execution, Out<uint8_t> index, In<double> values, double alpha,
                           In<double> weights, In<double> x, Out<double> y) {
  commonLength(weights, y);
  multiply(execution, index, values, x, y, true,
           [=](auto at, auto sums) { at.set(y, at(y) + alpha * at(weights) * sums); });
}
RESOLVENT_KERNEL(packedMultAddWeighted);

void packedRelax(Execution execution, Out<uint8_t> index, In<double> values, In<double> weights, In<double> b,
                 In<double> x, Out<double> y, double keep, double step, double carry) {
  commonLength(weights, b, x, y);
  const In<double> older = carry == 0 ? x : y;
  multiply(execution, index, values, x, y, false, [=](auto at, auto sums) {
    at.set(y, keep * at(x) + step * at(weights) * (at(b) - sums) + carry * at(older));
  });
}
RESOLVENT_KERNEL(packedRelax);

template <int Lanes, class Matrix>
double multiplyBlockAndDot(const Matrix& matrix, const double* values, In<double> x, Out<double> y,
                           size_t begin, size_t end) {
  Pack<Lanes> packs = {};
  double singles = 0;
  matrix.template multiply<Lanes>(values, x.data(), begin, end,
                                  [&, x, y]<int Count>(At<Count> at, auto sums) {
                                    const auto terms = at(x) * at.set(y, sums);
                                    if constexpr (Count == 1)
                                      singles += terms;
                                    else
                                      packs += terms;
                                  });
  return sumLanes<Lanes>(packs) + singles;
}

double packedMultDot(Execution execution, Out<uint8_t> index, In<double> values, In<double> x,
                     Out<double> y) {
  return withProductScheme(index, [&](const auto& matrix) {
    require(matrix.shape.rowCount == matrix.shape.columnCount, "the matrix must be square");
    checkVectors(x, matrix.shape.columnCount, y, matrix.shape.rowCount);
    matrix.prepareProducts(values.data());
    if (y.empty()) return 0.0;
    double dot;
    const auto block = [&](size_t begin, size_t end, double* partial) {
      vectorized(execution, [&](auto lanes) {
        *partial = multiplyBlockAndDot<lanes>(matrix, values.data(), x, y, begin, end);
      });
    };
    sumBlocks(threadsForProduct(execution, matrix.shape), y.size(), rowsAtOnce(matrix), {&dot, 1}, block);
    return dot;
  });
}
RESOLVENT_KERNEL(packedMultDot);

void packedMultTransposeAdd(Execution execution, Out<uint8_t> index, In<double> values, In<double> x,
                            Out<double> y) {
  withScheme(index, [&](const auto& matrix) {
    checkVectors(x, matrix.shape.rowCount, y, matrix.shape.columnCount);
    matrix.multiplyTransposed(execution, values.data(), x.data(), y);
  });
}
RESOLVENT_KERNEL(packedMultTransposeAdd);

}  // namespace
}  // namespace resolvent::packed
