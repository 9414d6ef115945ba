// UMFPACK (Davis, 2004): the unsymmetric-pattern multifrontal method.
#include <resolvent/blas.h>
#include <umfpack.h>

#include <cstdio>
#include <map>

#include "columns.h"
#include "support/signals.h"

namespace resolvent {
namespace {

// By the names of their settings.
const std::map<std::string, int> kControls = {{"prl", UMFPACK_PRL},
                                              {"strategy", UMFPACK_STRATEGY},
                                              {"ordering", UMFPACK_ORDERING},
                                              {"denseCol", UMFPACK_DENSE_COL},
                                              {"denseRow", UMFPACK_DENSE_ROW},
                                              {"amdDense", UMFPACK_AMD_DENSE},
                                              {"blockSize", UMFPACK_BLOCK_SIZE},
                                              {"fixq", UMFPACK_FIXQ},
                                              {"aggressive", UMFPACK_AGGRESSIVE},
                                              {"pivotTolerance", UMFPACK_PIVOT_TOLERANCE},
                                              {"symPivotTolerance", UMFPACK_SYM_PIVOT_TOLERANCE},
                                              {"scale", UMFPACK_SCALE},
                                              {"allocInit", UMFPACK_ALLOC_INIT},
                                              {"frontAllocInit", UMFPACK_FRONT_ALLOC_INIT},
                                              {"droptol", UMFPACK_DROPTOL},
                                              {"irstep", UMFPACK_IRSTEP}};

void check(Long status) {
  if (status < UMFPACK_OK)
    fail("UMFPACK", status == UMFPACK_ERROR_out_of_memory || status == UMFPACK_ERROR_ordering_failed, status);
}

struct Umfpack {
  Umfpack() { umfpack_dl_defaults(control); }
  Umfpack(const Umfpack&) = delete;
  ~Umfpack() { forget(); }

  void forget() {
    umfpack_dl_free_numeric(&numeric);
    umfpack_dl_free_symbolic(&symbolic);
  }

  Long firstZeroPivotRow() const {
    std::vector<Long> order(pattern.size);
    std::vector<double> pivots(pattern.size);
    check(umfpack_dl_get_numeric(nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, order.data(),
                                 pivots.data(), nullptr, nullptr, numeric));
    const auto zero = std::ranges::find(pivots, 0.0);
    return zero == pivots.end() ? order.back() : order[zero - pivots.begin()];
  }

  double control[UMFPACK_CONTROL], info[UMFPACK_INFO];
  Columns pattern;
  // Kept only for iterative refinement.
  std::vector<double> values;
  std::vector<Long> indexWork;
  std::vector<double> work;
  void *symbolic = nullptr, *numeric = nullptr;
};

std::unique_ptr<Umfpack> create() { return std::make_unique<Umfpack>(); }
RESOLVENT_KERNEL(create);

void setControl(Handle<Umfpack> solver, std::string name, double value) {
  require(kControls.contains(name) && !solver->symbolic, "there is no such control, or it comes too late");
  solver->control[kControls.at(name)] = value;
}
RESOLVENT_KERNEL(setControl);

void analyse(Handle<Umfpack> solver, const Csr& matrix, In<int32_t> order) {
  solver->forget();
  const Columns& A = solver->pattern = Columns(matrix);
  const std::vector<Long> given = A.ordering(order);
  // It may call METIS.
  const KeptSignals signals;
  // It uses the values only to see how much of the diagonal is zero.
  check(given.empty()
            ? umfpack_dl_symbolic(A.size, A.size, A.pointers.data(), A.indices.data(), matrix.values.data(),
                                  &solver->symbolic, solver->control, solver->info)
            : umfpack_dl_qsymbolic(A.size, A.size, A.pointers.data(), A.indices.data(), matrix.values.data(),
                                   given.data(), &solver->symbolic, solver->control, solver->info));
}
RESOLVENT_KERNEL(analyse);

void factor(Result result, Handle<Umfpack> solver, Execution execution, const Csr& matrix) {
  require(solver->symbolic, "the matrix has not been analysed");
  const Columns& A = solver->pattern;
  const double *control = solver->control, *info = solver->info;
  A.requireSame(matrix);
  umfpack_dl_free_numeric(&solver->numeric);
  const bool refines = control[UMFPACK_IRSTEP] > 0;
  if (refines) solver->values.assign(matrix.values.begin(), matrix.values.end());
  solver->indexWork.resize(A.size);
  solver->work.resize((refines ? 5 : 1) * A.size);

  const BlasThreads threads(execution.threads);
  const Long status = umfpack_dl_numeric(A.pointers.data(), A.indices.data(), matrix.values.data(),
                                         solver->symbolic, &solver->numeric, control, solver->info);
  check(status);
  result.number("failedRow", status == UMFPACK_WARNING_singular_matrix ? solver->firstZeroPivotRow() : -1);
  result.number("pivotRatio", info[UMFPACK_RCOND]);
  result.number("entries", info[UMFPACK_LNZ] + info[UMFPACK_UNZ] - A.size);
  result.number("flops", info[UMFPACK_FLOPS]);
  result.number("strategy", info[UMFPACK_STRATEGY_USED]);
  result.number("ordering", info[UMFPACK_ORDERING_USED]);
  if (control[UMFPACK_PRL] < 2) return;
  umfpack_dl_report_control(control);
  umfpack_dl_report_info(control, info);
  std::fflush(stdout);
}
RESOLVENT_KERNEL(factor);

// Returns the steps of refinement that the last vector took.
double solve(Handle<Umfpack> solver, int32_t which, In<double> b, Out<double> x) {
  require(solver->numeric, "the matrix has not been factored");
  const Columns& A = solver->pattern;
  double info[UMFPACK_INFO] = {};
  for (Long k = 0, count = A.countOf(b, x); k < count; k++)
    check(umfpack_dl_wsolve(which == kTranspose ? UMFPACK_A : UMFPACK_At, A.pointers.data(), A.indices.data(),
                            solver->values.data(), &x[k * A.size], &b[k * A.size], solver->numeric,
                            solver->control, info, solver->indexWork.data(), solver->work.data()));
  return info[UMFPACK_IR_ATTEMPTED];
}
RESOLVENT_KERNEL(solve);

}  // namespace
}  // namespace resolvent
