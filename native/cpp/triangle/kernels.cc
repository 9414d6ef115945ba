// Substitution with I + T. Whatever else is done to the vectors is done on the way, while they are in cache.
#include <cmath>

#include "support/reused.h"
#include "triangle/diagonals.h"
#include "triangle/slices.h"

namespace resolvent::triangle {
namespace {

template <class Head, class Tail>
struct SweepWith final : Sweep {
  const Head& head;
  const Tail& tail;

  SweepWith(const Operation& operation, const Head& head, const Tail& tail)
      : Sweep(operation), head(head), tail(tail) {}

  void start(size_t begin, size_t end) const override {
    vectorized(execution, [&](auto lanes) {
      stepRange<lanes>(begin, end, [y = y, head = head](auto at) { at.set(y, head(at)); });
    });
  }
  void finish(size_t window, size_t begin, size_t end) const override { tail(window, begin, end); }
};

// The first arguments of each kernel.
struct Triangle {
  Execution execution;
  Out<uint8_t> index;
  In<double> values, weights;

  using Operands = std::initializer_list<In<double>>;

  const Shape& shape() const { return *reinterpret_cast<const Shape*>(index.data()); }

  // y = head - T x. It calls tail(window, begin, end) as rows are finished. `operands` are the other arrays
  // that the two use, or empty ones.
  template <class Head, class Tail>
  void run(Action action, In<double> x, Out<double> y, Operands operands, const Head& head,
           const Tail& tail) const {
    require(commonLength(x, y) == static_cast<size_t>(shape().size), "the size is not that of the triangle");
    if (!weights.empty()) commonLength(weights, y);
    const double* streams[5] = {y.data()};
    size_t count = 1;
    for (const In<double> operand : operands) {
      if (operand.empty()) continue;
      commonLength(operand, y);
      if (std::find(streams, streams + count, operand.data()) == streams + count)
        streams[count++] = operand.data();
    }
    const SweepWith sweep({execution, action, values.data(), weights, x.data(), y, {streams, count}}, head,
                          tail);
    if (shape().isDiagonals) return Diagonals(index.data()).run(sweep);
    Slices(index.data()).run(sweep);
  }

  template <class Step>
  auto eachEntry(const Step step) const {
    return [=, this](size_t, size_t begin, size_t end) {
      vectorized(execution, [&](auto lanes) { stepRange<lanes>(begin, end, step); });
    };
  }
};

constexpr auto kNothing = [](size_t, size_t, size_t) {};

// The diagonal matrix W: its entries, or `scale` times the identity if there are none.
struct Weights {
  In<double> entries;
  double scale;

  auto operator()(auto at) const { return entries.empty() ? at.constant(scale) : at(entries); }
};

}  // namespace
}  // namespace resolvent::triangle

template <>
struct resolvent::Argument<resolvent::triangle::Triangle> {
  static triangle::Triangle take(Call& call) {
    return {Argument<Execution>::take(call), Argument<Out<uint8_t>>::take(call),
            Argument<In<double>>::take(call), Argument<In<double>>::take(call)};
  }
};

template <>
inline constexpr bool resolvent::kIsLight<resolvent::triangle::Triangle> = true;

namespace resolvent::triangle {
namespace {

// x = (I + T)^-1 W b, or the same with the transpose of T. If there are `sums`, sets them to (r.r, r.x, x.x).
void triangleSolve(Triangle T, bool transposed, In<double> weights, double scale, In<double> b, Out<double> x,
                   Out<double> sums, In<double> r) {
  commonLength(b, x);
  require(sums.empty() || (sums.size() == 3 && r.size() == x.size()), "there are three sums, over r and x");
  Reused<std::array<double, 3>> partials;
  if (!sums.empty()) partials.resize(T.shape().windowCount);
  T.run(
      transposed ? Action::kSolveTransposed : Action::kSolve, x, x, {weights, b, r},
      [b, W = Weights{weights, scale}](auto at) { return W(at) * at(b); },
      [&](size_t window, size_t begin, size_t end) {
        if (sums.empty()) return;
        vectorized(T.execution, [&](auto lanes) {
          sumRange<lanes>(begin, end, partials[window].data(),
                          [=](auto at) { return std::array{at(r) * at(r), at(r) * at(x), at(x) * at(x)}; });
        });
      });
  for (size_t k = 0; k < sums.size(); k++) {
    sums[k] = 0;
    for (const auto& partial : partials) sums[k] += partial[k];
  }
}
RESOLVENT_KERNEL(triangleSolve);

// r += alpha q, and z = (I + T)^-1 W r
void triangleUpdateAndSolve(Triangle T, In<double> weights, double scale, Out<double> r, double alpha,
                            In<double> q, Out<double> z) {
  commonLength(r, q, z);
  T.run(
      Action::kSolve, z, z, {weights, r, q},
      [=, W = Weights{weights, scale}](auto at) { return W(at) * at.set(r, at(r) + alpha * at(q)); },
      kNothing);
}
RESOLVENT_KERNEL(triangleUpdateAndSolve);

// t = W b + keep x - t, and x = (I + T)^-1 t
void triangleRelax(Triangle T, In<double> weights, In<double> b, double keep, Out<double> t, Out<double> x) {
  commonLength(weights, b, t, x);
  T.run(
      Action::kSolve, x, x, {weights, b, t},
      [=](auto at) { return at.set(t, at(weights) * at(b) + keep * at(x) - at(t)); }, kNothing);
}
RESOLVENT_KERNEL(triangleRelax);

// work = (I + T)^-1 (W b + keep x), and x += work
void triangleSolveAdd(Triangle T, In<double> weights, In<double> b, double keep, Out<double> work,
                      Out<double> x) {
  commonLength(weights, b, work, x);
  T.run(
      Action::kSolve, work, work, {weights, b, x},
      [=](auto at) { return at(weights) * at(b) + keep * at(x); },
      T.eachEntry([=](auto at) { at.set(x, at(x) + at(work)); }));
}
RESOLVENT_KERNEL(triangleSolveAdd);

// y = (I + T) x
void triangleMult(Triangle T, In<double> x, Out<double> y) {
  T.run(
      Action::kSubtract, x, y, {x}, [=](auto at) { return -at(x); },
      T.eachEntry([=](auto at) { at.set(y, -at(y)); }));
}
RESOLVENT_KERNEL(triangleMult);

// Sets each d to omega / (d + shift). Returns the first place at which that is zero or not finite, where it
// stops; or else -1.
int32_t invertDiagonal(Out<double> diagonal, double omega, double shift) {
  for (double& entry : diagonal) {
    const double inverse = omega / (entry + shift);
    if (inverse == 0 || !std::isfinite(inverse)) return &entry - diagonal.data();
    entry = inverse;
  }
  return -1;
}
RESOLVENT_KERNEL(invertDiagonal);

}  // namespace
}  // namespace resolvent::triangle
