// CHOLMOD (Chen, Davis, Hager and Rajamanickam, 2008): P A P^T = L L^T.
#include <cholmod.h>
#include <resolvent/blas.h>

#include <cstdio>

#include "columns.h"
#include "support/signals.h"

namespace resolvent {
namespace {

struct Cholmod {
  Cholmod() { cholmod_l_start(&common); }
  Cholmod(const Cholmod&) = delete;
  ~Cholmod() {
    cholmod_l_free_factor(&factor, &common);
    for (cholmod_dense** work : {&solution, &workY, &workE}) cholmod_l_free_dense(work, &common);
    cholmod_l_finish(&common);
  }

  void check() const {
    const int status = common.status;
    if (status < CHOLMOD_OK)
      fail("CHOLMOD", status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE, status);
  }

  // It reads one triangle, and writes nothing.
  cholmod_sparse view(const Csr& matrix) {
    cholmod_sparse A{};
    A.nrow = A.ncol = pattern.size;
    A.nzmax = pattern.indices.size();
    A.p = pattern.pointers.data();
    A.i = pattern.indices.data();
    A.x = const_cast<double*>(matrix.values.data());
    A.stype = A.sorted = A.packed = 1;
    A.itype = CHOLMOD_LONG;
    A.xtype = CHOLMOD_REAL;
    A.dtype = CHOLMOD_DOUBLE;
    return A;
  }

  void solve(int system, In<double> b, Out<double> x) {
    cholmod_dense B{};
    B.nrow = B.d = pattern.size;
    B.ncol = pattern.countOf(b, x);
    B.nzmax = b.size();
    B.x = const_cast<double*>(b.data());
    B.xtype = CHOLMOD_REAL;
    B.dtype = CHOLMOD_DOUBLE;
    cholmod_l_solve2(system, factor, &B, nullptr, &solution, nullptr, &workY, &workE, &common);
    check();
    std::copy_n(static_cast<const double*>(solution->x), x.size(), x.begin());
  }

  cholmod_common common;
  Columns pattern;
  cholmod_factor* factor = nullptr;
  cholmod_dense *solution = nullptr, *workY = nullptr, *workE = nullptr;
  bool isFactored = false;
};

// CHOLMOD's own loops take four OpenMP threads whatever it is told, and those would spin while the BLAS
// works. So they run on one, unless the BLAS needs OpenMP too.
class SerialLoops {
 public:
  explicit SerialLoops(int threads) {
    static const auto get = linkedFunction<int()>("omp_get_max_active_levels");
    static const auto blasThreading = linkedFunction<int()>("openblas_get_parallel");
    constexpr int kOpenMp = 2;
    const bool blasMayUseOpenMp = !blasThreading || blasThreading() == kOpenMp;
    if (!get || (threads > 1 && blasMayUseOpenMp)) return;
    before_ = get();
    setLevels(0);
  }
  SerialLoops(const SerialLoops&) = delete;
  ~SerialLoops() {
    if (before_ > 0) setLevels(before_);
  }

 private:
  static void setLevels(int levels) {
    static const auto set = linkedFunction<void(int)>("omp_set_max_active_levels");
    set(levels);
  }

  int before_ = 0;
};

std::unique_ptr<Cholmod> create(int32_t methodCount, int32_t supernodal, double supernodalSwitch,
                                double leastPivot, In<double> zrelax, In<int32_t> nrelax, bool prefersNesdis,
                                int32_t printLevel) {
  require(commonLength(zrelax, nrelax) == 3, "there are three of each relaxation parameter");
  auto solver = std::make_unique<Cholmod>();
  cholmod_common& common = solver->common;
  common.nmethods = methodCount;
  // The first of its methods is the user's ordering, which there may not be.
  if (methodCount == 1) common.method[0].ordering = CHOLMOD_AMD;
  common.supernodal = supernodal;
  common.supernodal_switch = supernodalSwitch;
  common.dbound = leastPivot;
  std::ranges::copy(zrelax, common.zrelax);
  std::ranges::copy(nrelax, common.nrelax);
  common.default_nesdis = prefersNesdis;
  common.print = printLevel;
  // The simplicial L D L^T would take an indefinite matrix with no pivoting, where the supernodal code
  // refuses it.
  common.final_ll = true;
  // The factor is never updated, and so needs no room to grow.
  common.grow2 = 0;
  // METIS may end the process when memory runs out, so CHOLMOD is to try the allocation first.
  common.metis_memory = 2;
  return solver;
}
RESOLVENT_KERNEL(create);

void analyse(Handle<Cholmod> solver, const Csr& matrix, In<int32_t> order) {
  cholmod_common& common = solver->common;
  solver->isFactored = false;
  cholmod_l_free_factor(&solver->factor, &common);
  solver->pattern = Columns(matrix);
  std::vector<Long> given = solver->pattern.ordering(order);
  if (!given.empty()) {
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
  }
  cholmod_sparse A = solver->view(matrix);
  // It may call METIS.
  const KeptSignals signals;
  solver->factor = cholmod_l_analyze_p(&A, given.empty() ? nullptr : given.data(), nullptr, 0, &common);
  solver->check();
}
RESOLVENT_KERNEL(analyse);

void factor(Result result, Handle<Cholmod> solver, Execution execution, const Csr& matrix) {
  cholmod_common& common = solver->common;
  cholmod_factor* L = solver->factor;
  require(L, "the matrix has not been analysed");
  solver->pattern.requireSame(matrix);
  const BlasThreads threads(execution.threads);
  const SerialLoops loops(execution.threads);
  cholmod_sparse A = solver->view(matrix);
  solver->isFactored = false;
  common.ndbounds_hit = 0;
  cholmod_l_factorize(&A, L, &common);
  solver->check();
  solver->isFactored = L->minor == L->n;
  result.number("failedRow", solver->isFactored ? -1 : static_cast<const Long*>(L->Perm)[L->minor]);
  result.number("pivotRatio", cholmod_l_rcond(L, &common));
  result.number("entries", common.lnz);
  result.number("flops", common.fl);
  result.number("ordering", L->ordering);
  result.number("supernodes", L->is_super ? L->nsuper : 0);
  result.number("raisedPivots", common.ndbounds_hit);
  if (common.print < 3) return;
  cholmod_l_print_common("", &common);
  std::fflush(stdout);
}
RESOLVENT_KERNEL(factor);

void solve(Handle<Cholmod> solver, Execution execution, int32_t which, In<double> b, Out<double> x) {
  require(solver->isFactored, "the matrix has not been factored");
  const BlasThreads threads(execution.threads);
  if (which != kLeftHalf && which != kRightHalf) return solver->solve(CHOLMOD_A, b, x);
  solver->solve(which == kLeftHalf ? CHOLMOD_P : CHOLMOD_Lt, b, x);
  solver->solve(which == kLeftHalf ? CHOLMOD_L : CHOLMOD_Pt, x, x);
}
RESOLVENT_KERNEL(solve);

}  // namespace
}  // namespace resolvent
