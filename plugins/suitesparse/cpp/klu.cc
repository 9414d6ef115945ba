// KLU (Davis and Palamadai Natarajan, 2010): block triangular form, and a left-looking LU of each block. It
// uses no BLAS.
#include <klu.h>

#include "columns.h"

namespace resolvent {
namespace {

struct Klu {
  Klu() { klu_l_defaults(&common); }
  Klu(const Klu&) = delete;
  ~Klu() { forget(); }

  void forget() {
    klu_l_free_numeric(&numeric, &common);
    klu_l_free_symbolic(&symbolic, &common);
  }

  void check() const {
    const Long status = common.status;
    if (status < KLU_OK) fail("KLU", status == KLU_OUT_OF_MEMORY || status == KLU_TOO_LARGE, status);
  }

  klu_l_common common;
  Columns pattern;
  klu_l_symbolic* symbolic = nullptr;
  klu_l_numeric* numeric = nullptr;
};

std::unique_ptr<Klu> create(double pivotTolerance, bool findsBlocks, bool usesColamd, int32_t scaling) {
  auto solver = std::make_unique<Klu>();
  solver->common.tol = pivotTolerance;
  solver->common.btf = findsBlocks;
  solver->common.ordering = usesColamd;
  solver->common.scale = scaling;
  return solver;
}
RESOLVENT_KERNEL(create);

void analyse(Handle<Klu> solver, const Csr& matrix, In<int32_t> order) {
  solver->forget();
  Columns& A = solver->pattern = Columns(matrix);
  std::vector<Long> given = A.ordering(order);
  solver->symbolic = given.empty()
                         ? klu_l_analyze(A.size, A.pointers.data(), A.indices.data(), &solver->common)
                         : klu_l_analyze_given(A.size, A.pointers.data(), A.indices.data(), given.data(),
                                               given.data(), &solver->common);
  solver->check();
}
RESOLVENT_KERNEL(analyse);

// Not by klu_refactor, which keeps the old pivots however bad they have become.
void factor(Result result, Handle<Klu> solver, Execution, const Csr& matrix) {
  require(solver->symbolic, "the matrix has not been analysed");
  Columns& A = solver->pattern;
  klu_l_common& common = solver->common;
  A.requireSame(matrix);
  klu_l_free_numeric(&solver->numeric, &common);
  klu_l_numeric* LU = solver->numeric =
      klu_l_factor(A.pointers.data(), A.indices.data(), const_cast<double*>(matrix.values.data()),
                   solver->symbolic, &common);
  solver->check();
  result.number("failedRow", LU ? -1 : std::clamp<Long>(common.singular_col, 0, A.size - 1));
  if (!LU) return;
  klu_l_rcond(solver->symbolic, LU, &common);
  klu_l_flops(solver->symbolic, LU, &common);
  result.number("pivotRatio", common.rcond);
  result.number("entries", LU->lnz + LU->unz - A.size + LU->nzoff);
  result.number("flops", common.flops);
  result.number("blocks", LU->nblocks);
  result.number("offDiagonalPivots", common.noffdiag);
}
RESOLVENT_KERNEL(factor);

void solve(Handle<Klu> solver, int32_t which, In<double> b, Out<double> x) {
  require(solver->numeric, "the matrix has not been factored");
  const Long count = solver->pattern.countOf(b, x);
  std::ranges::copy(b, x.begin());
  (which == kTranspose ? klu_l_solve : klu_l_tsolve)(solver->symbolic, solver->numeric, solver->pattern.size,
                                                     count, x.data(), &solver->common);
  solver->check();
}
RESOLVENT_KERNEL(solve);

}  // namespace
}  // namespace resolvent
