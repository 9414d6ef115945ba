// The operations that CVODE and its GMRES need of a vector. The result may be one of the operands.
#include "vector.h"

#include <cmath>
#include <functional>

namespace resolvent {
namespace {

struct Content {
  const Space& space;
  std::vector<double> entries;
};

Content& contentOf(N_Vector v) { return *static_cast<Content*>(v->content); }
const Space& spaceOf(N_Vector v) { return contentOf(v).space; }
double* dataOf(N_Vector v) { return contentOf(v).entries.data(); }

template <class Rule, class... Operands>
void assign(N_Vector z, Rule rule, Operands... operands) {
  [&](double* result, const auto*... entries) {
    const size_t n = spaceOf(z).localSize;
#pragma omp simd
    for (size_t i = 0; i < n; i++) result[i] = rule(entries[i]...);
  }(dataOf(z), dataOf(operands)...);
}

template <class Term>
double localSum(N_Vector x, N_Vector y, Term term) {
  const double *a = dataOf(x), *b = dataOf(y);
  const size_t n = spaceOf(x).localSize;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < n; i++) sum += term(a[i] * b[i]);
  return sum;
}

int dots(int count, N_Vector x, N_Vector* ys, double* sums) {
  for (int k = 0; k < count; k++) sums[k] = localSum(x, ys[k], std::identity());
  spaceOf(x).sum({sums, size_t(count)});
  return 0;
}

double dot(N_Vector x, N_Vector y) {
  double sum;
  dots(1, x, &y, &sum);
  return sum;
}

double weightedRootMeanSquare(N_Vector x, N_Vector weights) {
  double sum = localSum(x, weights, [](double product) { return product * product; });
  spaceOf(x).sum({&sum, 1});
  return std::sqrt(sum / spaceOf(x).size);
}

template <class Measure>
double largest(N_Vector x, Measure measure) {
  double most = -INFINITY;
  for (double entry : contentOf(x).entries) most = std::max(most, measure(entry));
  return spaceOf(x).max(most);
}

void describe(_generic_N_Vector_Ops& ops) {
  using V = N_Vector;
  ops.nvgetvectorid = [](V) { return SUNDIALS_NVEC_CUSTOM; };
  // N_VClone writes through the result without looking at it.
  ops.nvclone = [](V v) {
    if (const V clone = createVector(spaceOf(v), v->sunctx)) return clone;
    throw std::bad_alloc();
  };
  ops.nvdestroy = [](V v) {
    delete &contentOf(v);
    N_VFreeEmpty(v);
  };
  ops.nvgetarraypointer = dataOf;
  ops.nvgetlength = [](V v) { return sunindextype(spaceOf(v).size); };

  ops.nvconst = [](double c, V z) { assign(z, [=] { return c; }); };
  ops.nvscale = [](double c, V x, V z) { assign(z, [=](double x) { return c * x; }, x); };
  ops.nvaddconst = [](V x, double c, V z) { assign(z, [=](double x) { return x + c; }, x); };
  ops.nvabs = [](V x, V z) { assign(z, [](double x) { return std::abs(x); }, x); };
  ops.nvinv = [](V x, V z) { assign(z, [](double x) { return 1 / x; }, x); };
  ops.nvprod = [](V x, V y, V z) { assign(z, std::multiplies(), x, y); };
  ops.nvdiv = [](V x, V y, V z) { assign(z, std::divides(), x, y); };
  ops.nvlinearsum = [](double a, V x, double b, V y, V z) {
    assign(z, [=](double x, double y) { return a * x + b * y; }, x, y);
  };

  ops.nvdotprod = dot;
  ops.nvdotprodmulti = dots;
  ops.nvwrmsnorm = weightedRootMeanSquare;
  ops.nvmaxnorm = [](V x) { return largest(x, [](double entry) { return std::abs(entry); }); };
  ops.nvmin = [](V x) { return -largest(x, std::negate()); };
}

}  // namespace

void Space::sum(Out<double> values) const {
  if (isShared && !reduce.attempt(values, false)) hasStopped = true;
}

double Space::max(double value) const {
  if (isShared && !reduce.attempt(Out<double>(&value, 1), true)) hasStopped = true;
  return value;
}

N_Vector createVector(const Space& space, SUNContext context) noexcept {
  const N_Vector v = N_VNewEmpty(context);
  if (!v) return nullptr;
  try {
    v->content = new Content{space, std::vector<double>(space.localSize)};
  } catch (const std::exception&) {
    N_VFreeEmpty(v);
    return nullptr;
  }
  describe(*v->ops);
  return v;
}

}  // namespace resolvent
