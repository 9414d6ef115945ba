// SuperLU (Demmel, Eisenstat, Gilbert, Li and Liu, 1999): supernodal LU with partial pivoting. It takes
// compressed columns, so it is given the transpose, which needs no sorting.
#include <resolvent/addon.h>
#include <resolvent/blas.h>

#include <cmath>
#include <cstring>

#include "memory.h"

// It defines macros with common names, and so comes last.
#include <slu_ddefs.h>

namespace resolvent {
namespace {

// Its indices have 32 bits, and it multiplies this count by its guess of the fill.
constexpr size_t kMostEntriesToGuessFrom = INT32_MAX / 64;

struct Statistics : SuperLUStat_t {
  Statistics() { StatInit(this); }
  Statistics(const Statistics&) = delete;
  ~Statistics() { StatFree(this); }
};

struct SuperLu {
  explicit SuperLu(size_t limit) : memory(limit), isLimited(limit > 0) { set_default_options(&options); }
  SuperLu(const SuperLu&) = delete;
  ~SuperLu() { freeFactors(); }

  void freeFactors() {
    const Memory::InUse inUse(memory);
    if (L.Store) Destroy_SuperNode_Matrix(&L);
    if (U.Store) Destroy_CompCol_Matrix(&U);
    abandonFactors();
  }

  void abandonFactors() {
    L.Store = U.Store = nullptr;
    isFactored = false;
    memory.freeAll();
  }

  SuperMatrix matrix() {
    store = {int_t(indices.size()), values.data(), indices.data(), pointers.data()};
    return {SLU_NC, SLU_D, SLU_GE, size, size, &store};
  }

  // Factors, or solves for `count` vectors. It may scale b.
  int drive(superlu_options_t how, int count, double* b, double* x) {
    const Memory::InUse inUse(memory);
    Statistics statistics;
    DNformat bStore{size, b}, xStore{size, x};
    SuperMatrix A = matrix(), B{SLU_DN, SLU_D, SLU_GE, size, count, &bStore}, X = B;
    X.Store = &xStore;
    forwardErrors.resize(count + 1);
    backwardErrors.resize(count + 1);
    int_t info;
    dgssvx(&how, &A, columnPlaces.data(), rowPlaces.data(), tree.data(), scaling, rowScales.data(),
           columnScales.data(), &L, &U, nullptr, 0, &B, &X, &inverseGrowth, &inverseCondition,
           forwardErrors.data(), backwardErrors.data(), &global, &usage, &statistics, &info);
    if (info < 0)
      throw Failure("NATIVE_FAILED", "SuperLU refused its argument " + std::to_string(-info) + ".");
    if (info > size + 1) throw Failure("OUT_OF_MEMORY", "SuperLU could not allocate its factors.");
    flops = statistics.ops[FACT];
    refinementSteps = statistics.RefineSteps;
    return info;
  }

  int factor(In<double> entries) {
    freeFactors();
    values.assign(entries.begin(), entries.end());
    try {
      return drive(options, 0, nullptr, nullptr);
    } catch (const Failure& failure) {
      abandonFactors();
      if (memory.isFrugal || std::strcmp(failure.code, "OUT_OF_MEMORY") != 0) throw;
      memory.isFrugal = true;
      return factor(entries);
    } catch (...) {
      abandonFactors();
      throw;
    }
  }

  // The diagonal of U lies in the supernodes of L.
  double pivotRatio() const {
    const auto& nodes = *static_cast<const SCformat*>(L.Store);
    double least = INFINITY, greatest = 0;
    for (int column = 0; column < size; column++) {
      const int within = column - nodes.sup_to_col[nodes.col_to_sup[column]];
      const double pivot =
          std::abs(static_cast<const double*>(nodes.nzval)[nodes.nzval_colptr[column] + within]);
      least = std::min(least, pivot);
      greatest = std::max(greatest, pivot);
    }
    return least / greatest;
  }

  Memory memory;
  bool isLimited, isFactored = false;
  superlu_options_t options;
  int size = 0, ordering = COLAMD, refinementSteps = 0;
  std::vector<int_t> pointers, indices;
  std::vector<int> columnPlaces, rowPlaces, tree;
  std::vector<double> values, rowScales, columnScales, rightSides, forwardErrors, backwardErrors;
  NCformat store;
  SuperMatrix L{}, U{};
  GlobalLU_t global;
  mem_usage_t usage;
  char scaling[2] = "N";
  double inverseGrowth = 0, inverseCondition = 0, flops = 0;
};

std::unique_ptr<SuperLu> create(int32_t ordering, double pivotThreshold, bool equilibrates,
                                bool prefersDiagonal, bool refines, bool findsGrowth, bool findsCondition,
                                double mostBytes) {
  require(ordering >= NATURAL && ordering <= COLAMD, "there is no such ordering");
  require(mostBytes >= 0 && mostBytes < 0x1p63, "the limit on memory is out of range");
  auto solver = std::make_unique<SuperLu>(size_t(mostBytes));
  superlu_options_t& options = solver->options;
  solver->ordering = ordering;
  options.ColPerm = MY_PERMC;
  options.DiagPivotThresh = pivotThreshold;
  options.Equil = yes_no_t(equilibrates);
  options.SymmetricMode = yes_no_t(prefersDiagonal);
  options.IterRefine = refines ? SLU_DOUBLE : NOREFINE;
  options.PivotGrowth = yes_no_t(findsGrowth);
  options.ConditionNumber = yes_no_t(findsCondition);
  options.PrintStat = NO;
  return solver;
}
RESOLVENT_KERNEL(create);

void analyse(Handle<SuperLu> solver, const Csr& matrix, In<int32_t> order) {
  const int size = matrix.rowCount;
  require(size == matrix.columnCount && matrix.entryCount() > 0, "the matrix must be square, with entries");
  require(order.empty() || order.size() == size_t(size), "the ordering must fit the matrix");
  solver->freeFactors();
  solver->size = 0;
  solver->options.Fact = DOFACT;
  solver->memory.isFrugal = solver->isLimited || matrix.columns.size() > kMostEntriesToGuessFrom;
  solver->pointers.assign(matrix.rowPointers.begin(), matrix.rowPointers.end());
  solver->indices.assign(matrix.columns.begin(), matrix.columns.end());
  for (auto* indices : {&solver->columnPlaces, &solver->rowPlaces, &solver->tree}) indices->assign(size, -1);
  for (auto* scales : {&solver->rowScales, &solver->columnScales}) scales->resize(size);
  if (order.empty()) {
    const Memory::InUse inUse(solver->memory);
    SuperMatrix A = solver->matrix();
    A.nrow = A.ncol = size;
    get_perm_c(solver->ordering, &A, solver->columnPlaces.data());
  } else {
    solver->columnPlaces = inverse(order);
  }
  solver->size = size;
}
RESOLVENT_KERNEL(analyse);

// The face must have made sure that the pattern has full rank, since SuperLU may otherwise read beyond its
// arrays.
void factor(Result result, Handle<SuperLu> solver, Execution execution, const Csr& matrix) {
  require(solver->size > 0 && std::ranges::equal(solver->pointers, matrix.rowPointers) &&
              std::ranges::equal(solver->indices, matrix.columns),
          "the pattern is not the one that was analysed");
  const BlasThreads threads(execution.threads);
  const int info = solver->factor(matrix.values);
  solver->options.Fact = SamePattern;
  solver->isFactored = info == 0 || info > solver->size;
  const std::vector<int>& places = solver->columnPlaces;
  result.number("failedRow", solver->isFactored ? -1 : std::ranges::find(places, info - 1) - places.begin());
  if (!solver->isFactored) return;
  result.number("pivotRatio", solver->pivotRatio());
  result.number("entries", double(static_cast<SCformat*>(solver->L.Store)->nnz) +
                               static_cast<NCformat*>(solver->U.Store)->nnz - solver->size);
  result.number("flops", solver->flops);
  result.number("bytes", solver->usage.for_lu);
  result.number("inverseGrowth", solver->inverseGrowth);
  result.number("inverseCondition", solver->inverseCondition);
}
RESOLVENT_KERNEL(factor);

// Returns the steps of refinement that the last vector took.
int32_t solve(Handle<SuperLu> solver, Execution execution, bool transposed, In<double> b, Out<double> x) {
  require(solver->isFactored, "the matrix has not been factored");
  require(commonLength(b, x) % solver->size == 0 && b.size() <= INT32_MAX,
          "the arrays must hold whole vectors");
  superlu_options_t how = solver->options;
  how.Fact = FACTORED;
  how.Trans = transposed ? NOTRANS : TRANS;
  how.PivotGrowth = how.ConditionNumber = NO;
  solver->rightSides.assign(b.begin(), b.end());
  const BlasThreads threads(execution.threads);
  solver->drive(how, b.size() / solver->size, solver->rightSides.data(), x.data());
  return solver->refinementSteps;
}
RESOLVENT_KERNEL(solve);

}  // namespace
}  // namespace resolvent
