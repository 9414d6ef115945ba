// The transpose of a V-cycle is the V-cycle with the same interpolations on the transposed matrices, with the
// sweeps before and after exchanged, and each run backwards. hypre's own transposed solve smooths by Jacobi
// alone, so here its hierarchy is turned over for the length of one ordinary solve.
#include <_hypre_parcsr_ls.h>

#include "solver.h"

namespace resolvent {
namespace {

// Later releases keep the coarsest matrix in other forms.
bool canTranspose() { return HYPRE_RELEASE_NUMBER < 23000; }
RESOLVENT_KERNEL(canTranspose);

// Gauss-Seidel is 3 forwards and 4 backwards; with l1 scaling, 13 and 14.
void reverse(HYPRE_Int& smoother) {
  if (smoother == 3 || smoother == 13)
    smoother++;
  else if (smoother == 4 || smoother == 14)
    smoother--;
}

void transposeCoarsest(hypre_ParAMGData* amg) {
  HYPRE_Real* dense = hypre_ParAMGDataAMat(amg);
  if (!dense) return;
  const size_t n =
      hypre_ParCSRMatrixGlobalNumRows(hypre_ParAMGDataAArray(amg)[hypre_ParAMGDataNumLevels(amg) - 1]);
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < i; j++) std::swap(dense[i * n + j], dense[j * n + i]);
  }
}

// It is its own inverse.
void turnOver(hypre_ParAMGData* amg, std::vector<hypre_ParCSRMatrix*>& others) {
  constexpr int kDown = 1, kUp = 2;
  std::swap_ranges(others.begin(), others.end(), hypre_ParAMGDataAArray(amg));
  transposeCoarsest(amg);
  const std::span<HYPRE_Int, 4> smoothers(hypre_ParAMGDataGridRelaxType(amg), 4);
  std::ranges::for_each(smoothers, reverse);
  reverse(hypre_ParAMGDataUserRelaxType(amg));
  std::swap(smoothers[kDown], smoothers[kUp]);
  std::swap(hypre_ParAMGDataNumGridSweeps(amg)[kDown], hypre_ParAMGDataNumGridSweeps(amg)[kUp]);
}

}  // namespace

void solveTransposed(Parts& parts) {
  require(canTranspose(), "this release of hypre cannot be transposed");
  auto* amg = reinterpret_cast<hypre_ParAMGData*>(parts.solver.get());
  for (HYPRE_Int level = parts.transposes.size(); level < hypre_ParAMGDataNumLevels(amg); level++) {
    hypre_ParCSRMatrix* transpose;
    hypre_ParCSRMatrixTranspose(hypre_ParAMGDataAArray(amg)[level], &transpose, 1);
    parts.transposes.emplace_back(transpose, HYPRE_ParCSRMatrixDestroy);
    // The smoothers expect each row to begin with its diagonal entry.
    hypre_CSRMatrixReorder(hypre_ParCSRMatrixDiag(transpose));
    hypre_MatvecCommPkgCreate(transpose);
  }
  std::vector<hypre_ParCSRMatrix*> others;
  for (const auto& transpose : parts.transposes) others.push_back(transpose.get());
  turnOver(amg, others);
  HYPRE_BoomerAMGSolve(parts.solver.get(), parts.transposes[0].get(), parts.vector(0), parts.vector(1));
  turnOver(amg, others);
}

}  // namespace resolvent
