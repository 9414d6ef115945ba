// Factorisations of square matrices that are stored column by column. The factors lie in arrays of the
// JavaScript heap. LAPACK stops the process at a bad argument, so every one is checked here.
#include <resolvent/addon.h>
#include <resolvent/blas.h>

#include <cmath>
#include <numeric>

#include "fortran.h"

namespace resolvent {
namespace {

// In the order of METHODS in the face.
enum Method { kLu, kCholesky, kBunchKaufman };

int sizeOf(In<double> matrix, size_t size) {
  require(size > 0 && matrix.size() == size * size && matrix.size() <= INT32_MAX,
          "the arrays must fit a square matrix");
  return size;
}

// Below some millions of flops, waking threads costs more than they save.
int threadsFor(Execution execution, double flops) { return flops < 4e6 ? 1 : execution.threads; }

// The factors of diag(rowScales) A diag(columnScales). The scales are powers of two.
struct Factors {
  Factors(Out<double> entries, Out<int32_t> pivots, Out<double> scales)
      : n(sizeOf(entries, pivots.size())), entries(entries), pivots(pivots) {
    require(scales.size() == 2 * size_t(n), "there must be a scale for each row and each column");
    rowScales = scales.first(n);
    columnScales = scales.last(n);
  }

  double at(int i, int j) const { return entries[size_t(j) * n + i]; }

  void copyScaled(In<double> A) {
    for (size_t j = 0, k = 0; j < size_t(n); j++) {
      for (int i = 0; i < n; i++, k++) entries[k] = rowScales[i] * A[k] * columnScales[j];
    }
  }

  // The pivots of dsytrf: negative ones come in equal pairs, each pair for a block of two rows.
  bool arePivotsSound(int32_t method) const {
    for (int k = 0; method != kCholesky && k < n; k++) {
      if (pivots[k] == 0 || pivots[k] > n || pivots[k] < -n) return false;
      if (pivots[k] > 0) continue;
      if (method == kLu || k + 1 == n || pivots[k + 1] != pivots[k]) return false;
      k++;
    }
    return true;
  }

  int n;
  Out<double> entries;
  Out<int32_t> pivots;
  Out<double> rowScales, columnScales;
};

struct Pivots {
  void add(double pivot) {
    least = std::min(least, std::abs(pivot));
    greatest = std::max(greatest, std::abs(pivot));
    negative += pivot < 0;
  }

  void report(Result result, Method method, int failedRow) const {
    result.number("method", method);
    result.number("failedRow", failedRow);
    result.number("pivotRatio", least / greatest);
    result.number("negativePivots", negative);
  }

  double least = INFINITY, greatest = 0;
  int negative = 0;
};

// P A = L U, with partial pivoting.
void factorLu(Result result, Execution execution, In<double> A, Out<double> entries, Out<int32_t> pivots,
              Out<double> scales) {
  Factors LU(entries, pivots, scales);
  const int n = sizeOf(A, LU.n);
  const BlasThreads threads(threadsFor(execution, std::pow(n, 3)));
  double rowRange, columnRange, largest;
  int info;
  Pivots found;
  dgeequb_(&n, &n, A.data(), &n, LU.rowScales.data(), LU.columnScales.data(), &rowRange, &columnRange,
           &largest, &info);
  // A row, or beyond n a column, is all zeros.
  if (info > 0) return found.report(result, kLu, (info - 1) % n);
  LU.copyScaled(A);
  dgetrf_(&n, &n, entries.data(), &n, pivots.data(), &info);
  for (int k = 0; k < n; k++) found.add(LU.at(k, k));
  found.report(result, kLu, info - 1);
}
RESOLVENT_KERNEL(factorLu);

// P A P^T = L D L^T, where D has blocks of one or two rows (Bunch and Kaufman, 1977).
void factorIndefinite(Result result, Factors& LD) {
  const int n = LD.n, query = -1;
  int info;
  double best;
  dsytrf_("L", &n, LD.entries.data(), &n, LD.pivots.data(), &best, &query, &info, 1);
  const int length = std::max(1, int(best));
  std::vector<double> work(length);
  dsytrf_("L", &n, LD.entries.data(), &n, LD.pivots.data(), work.data(), &length, &info, 1);

  Pivots found;
  std::vector<int> rowAt(n);
  std::iota(rowAt.begin(), rowAt.end(), 0);
  for (int k = 0; k < n; k++) {
    if (LD.pivots[k] > 0) {
      found.add(LD.at(k, k));
    } else {
      const double mean = (LD.at(k, k) + LD.at(k + 1, k + 1)) / 2;
      const double radius = std::hypot(LD.at(k, k) - mean, LD.at(k + 1, k));
      found.add(mean - radius);
      found.add(mean + radius);
      k++;
    }
    std::swap(rowAt[k], rowAt[std::abs(LD.pivots[k]) - 1]);
  }
  found.report(result, kBunchKaufman, info > 0 ? rowAt[info - 1] : -1);
}

// A = L L^T, or else the factors of an indefinite matrix.
void factorSymmetric(Result result, Execution execution, In<double> A, Out<double> entries,
                     Out<int32_t> pivots, Out<double> scales) {
  Factors L(entries, pivots, scales);
  const int n = sizeOf(A, L.n);
  const BlasThreads threads(threadsFor(execution, std::pow(n, 3)));
  const auto scaleBy = [&](auto sizeOfColumn) {
    for (int j = 0; j < n; j++) {
      const double size = sizeOfColumn(A.subspan(size_t(j) * n, n), j);
      L.rowScales[j] = L.columnScales[j] = std::isnormal(size) ? std::ldexp(1.0, -std::ilogb(size) / 2) : 1;
    }
    L.copyScaled(A);
  };
  scaleBy([](In<double> column, int j) { return column[j]; });
  int info;
  dpotrf_("L", &n, entries.data(), &n, &info, 1);
  if (info > 0) {
    scaleBy([](In<double> column, int) {
      return std::ranges::max(column, {}, [](double a) { return std::abs(a); });
    });
    return factorIndefinite(result, L);
  }
  Pivots found;
  for (int k = 0; k < n; k++) found.add(L.at(k, k) * L.at(k, k));
  found.report(result, kCholesky, -1);
}
RESOLVENT_KERNEL(factorSymmetric);

void solve(Execution execution, int32_t method, bool transposed, Out<double> entries, Out<int32_t> pivots,
           Out<double> scales, In<double> b, Out<double> x) {
  const Factors factors(entries, pivots, scales);
  const int n = factors.n, count = commonLength(b, x) / n;
  require(b.size() == size_t(count) * n && b.size() <= INT32_MAX, "the arrays must hold whole vectors");
  require(factors.arePivotsSound(method), "the pivots are not those of this method");
  const BlasThreads threads(count > 1 ? threadsFor(execution, 2.0 * count * n * n) : 1);
  const auto scale = [&](In<double> by, In<double> from) {
    for (size_t start = 0; start < x.size(); start += n) {
      for (int i = 0; i < n; i++) x[start + i] = by[i] * from[start + i];
    }
  };
  int info;
  scale(transposed ? factors.columnScales : factors.rowScales, b);
  if (method == kLu)
    dgetrs_(transposed ? "T" : "N", &n, &count, entries.data(), &n, pivots.data(), x.data(), &n, &info, 1);
  else if (method == kCholesky)
    dpotrs_("L", &n, &count, entries.data(), &n, x.data(), &n, &info, 1);
  else
    dsytrs_("L", &n, &count, entries.data(), &n, pivots.data(), x.data(), &n, &info, 1);
  scale(transposed ? factors.rowScales : factors.columnScales, x);
}
RESOLVENT_KERNEL(solve);

// A = U diag(values) V^T, by divide and conquer. It overwrites A.
void decompose(Result result, Execution execution, Out<double> A, int32_t size) {
  const int n = sizeOf(A, size), query = -1;
  require(std::ranges::all_of(A, [](double a) { return std::isfinite(a); }), "the entries must be finite");
  require(4.0 * n * n + 7.0 * n <= INT32_MAX, "the workspace would pass 32 bits");
  const BlasThreads threads(threadsFor(execution, 20 * std::pow(n, 3)));
  const Out<double> values = result.array<double>("values", n), U = result.array<double>("left", A.size()),
                    Vt = result.array<double>("rightTransposed", A.size());
  std::vector<int> indexWork(8 * size_t(n));
  int info;
  const auto run = [&](double* work, int length) {
    dgesdd_("S", &n, &n, A.data(), &n, values.data(), U.data(), &n, Vt.data(), &n, work, &length,
            indexWork.data(), &info, 1);
  };
  double best;
  run(&best, query);
  std::vector<double> work(static_cast<size_t>(best));
  run(work.data(), work.size());
  if (info != 0) throw Failure("PC_FAILED", "LAPACK's singular value decomposition did not converge.");
}
RESOLVENT_KERNEL(decompose);

}  // namespace
}  // namespace resolvent
