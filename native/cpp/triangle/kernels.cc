// Substitution with I + T. Whatever else is done to the vectors is done on the way, while they are in cache.
#include "triangle/diagonals.h"
#include "triangle/slices.h"

namespace resolvent::triangle {
namespace {

const Shape& shapeOf(In<uint8_t> index) { return *reinterpret_cast<const Shape*>(index.data()); }

template <class Body>
void withStorage(In<uint8_t> index, size_t length, const Body& body) {
  require(length == static_cast<size_t>(shapeOf(index).size), "the size is not that of the triangle");
  if (shapeOf(index).isDiagonals) return body(Diagonals(index.data()));
  body(Slices(index.data()));
}

void planTriangle(Execution execution, Csr matrix, bool isUpper, Result result) {
  require(matrix.rowCount == matrix.columnCount, "the matrix must be square");
  const Side side{matrix, isUpper};
  if (Diagonals::Plan diagonals(side); diagonals.suits()) return diagonals.write(result);
  Slices::Plan(execution, side).write(result);
}
RESOLVENT_KERNEL(planTriangle);

// Takes the values from a matrix of the planned pattern, each row times its weight if there are any.
void triangleSetValues(Execution execution, In<uint8_t> index, Out<double> values, Csr matrix,
                       In<double> weights) {
  require(weights.empty() || std::ssize(weights) == matrix.rowCount, "there must be one weight per row");
  withStorage(index, matrix.rowCount, [&](const auto& storage) {
    storage.setValues(execution, {matrix, shapeOf(index).isUpper != 0}, weights, values.data());
  });
}
RESOLVENT_KERNEL(triangleSetValues);

// The diagonal matrix W: its entries, or `scale` times the identity if there are none.
struct Weights {
  In<double> entries;
  double scale;

  Weights(In<double> entries, double scale, In<double> like) : entries(entries), scale(scale) {
    if (!entries.empty()) commonLength(entries, like);
  }
  auto operator()(auto at) const { return entries.empty() ? at.constant(scale) : at(entries); }
};

struct Sweep {
  Execution execution;
  In<uint8_t> index;
  In<double> values;

  // y = head - T x, and then finish(at) for each entry.
  template <Action kAction, class Head, class Finish>
  void run(In<double> x, Out<double> y, const Head& head, const Finish& finish) const {
    withStorage(index, commonLength(x, y), [&](const auto& storage) {
      storage.template sweep<kAction>(
          execution, values.data(), x.data(), y, head, [&](size_t, size_t begin, size_t end) {
            vectorized(execution, [&](auto lanes) { stepRange<lanes>(begin, end, finish); });
          });
    });
  }

  // Solves for z, with `head` as the right-hand side. If there are `sums`, sets them to (r . r, r . z, z .
  // z).
  template <Action kAction = Action::kSolve, class Head>
  void solve(Out<double> z, const Head& head, Out<double> sums = {}, In<double> r = {}) const {
    require(sums.empty() || (sums.size() == 3 && r.size() == z.size()), "there are three sums, over r and z");
    withStorage(index, z.size(), [&](const auto& storage) {
      std::vector<std::array<double, 3>> partials(sums.empty() ? 0 : storage.windowCount(kAction));
      storage.template sweep<kAction>(execution, values.data(), z.data(), z, head,
                                      [&](size_t window, size_t begin, size_t end) {
                                        if (!sums.empty()) partials[window] = sumProducts(r, z, begin, end);
                                      });
      for (size_t k = 0; k < sums.size(); k++) {
        sums[k] = 0;
        for (const auto& partial : partials) sums[k] += partial[k];
      }
    });
  }

  std::array<double, 3> sumProducts(In<double> r, In<double> z, size_t begin, size_t end) const {
    std::array<double, 3> sums;
    vectorized(execution, [&](auto lanes) {
      sumRange<lanes>(begin, end, sums.data(),
                      [=](auto at) { return std::array{at(r) * at(r), at(r) * at(z), at(z) * at(z)}; });
    });
    return sums;
  }
};

// x = (I + T)^-1 W b, or the same with the transpose of T.
void triangleSolve(Execution execution, In<uint8_t> index, In<double> values, bool transposed,
                   In<double> weights, double scale, In<double> b, Out<double> x, Out<double> sums,
                   In<double> r) {
  commonLength(b, x);
  const Sweep sweep{execution, index, values};
  const auto head = [b, W = Weights(weights, scale, b)](auto at) { return W(at) * at(b); };
  if (transposed) return sweep.solve<Action::kSolveTransposed>(x, head, sums, r);
  sweep.solve(x, head, sums, r);
}
RESOLVENT_KERNEL(triangleSolve);

// r += alpha q, and z = (I + T)^-1 W r
void triangleUpdateAndSolve(Execution execution, In<uint8_t> index, In<double> values, In<double> weights,
                            double scale, Out<double> r, double alpha, In<double> q, Out<double> z) {
  commonLength(r, q, z);
  Sweep{execution, index, values}.solve(
      z, [=, W = Weights(weights, scale, r)](auto at) { return W(at) * at.set(r, at(r) + alpha * at(q)); });
}
RESOLVENT_KERNEL(triangleUpdateAndSolve);

// t = W b + keep x - t, and x = (I + T)^-1 t
void triangleRelax(Execution execution, In<uint8_t> index, In<double> values, In<double> weights,
                   In<double> b, double keep, Out<double> t, Out<double> x) {
  commonLength(weights, b, t, x);
  Sweep{execution, index, values}.solve(
      x, [=](auto at) { return at.set(t, at(weights) * at(b) + keep * at(x) - at(t)); });
}
RESOLVENT_KERNEL(triangleRelax);

// work = (I + T)^-1 (W b + keep x), and x += work
void triangleSolveAdd(Execution execution, In<uint8_t> index, In<double> values, In<double> weights,
                      In<double> b, double keep, Out<double> work, Out<double> x) {
  commonLength(weights, b, work, x);
  Sweep{execution, index, values}.run<Action::kSolve>(
      work, work, [=](auto at) { return at(weights) * at(b) + keep * at(x); },
      [=](auto at) { at.set(x, at(x) + at(work)); });
}
RESOLVENT_KERNEL(triangleSolveAdd);

// y = (I + T) x
void triangleMult(Execution execution, In<uint8_t> index, In<double> values, In<double> x, Out<double> y) {
  Sweep{execution, index, values}.run<Action::kSubtract>(
      x, y, [=](auto at) { return -at(x); }, [=](auto at) { at.set(y, -at(y)); });
}
RESOLVENT_KERNEL(triangleMult);

}  // namespace
}  // namespace resolvent::triangle
