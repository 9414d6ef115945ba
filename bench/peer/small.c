/* PETSc's side of the benchmark of small problems. It takes the options, and prints the results, of
 * src/small.ts. */
#include "measure.h"

static Mat A;
static Vec b, x;
static KSP kept;

static PetscErrorCode make_solver(KSP* ksp) {
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetOperators(*ksp, A, A));
  PetscCall(KSPSetErrorIfNotConverged(*ksp, PETSC_TRUE));
  return KSPSetFromOptions(*ksp);
}

static PetscErrorCode solve_again(void) { return KSPSolve(kept, b, x); }

static PetscErrorCode solve_with_new_values(void) {
  static PetscScalar factor = 2;
  PetscCall(MatScale(A, factor = 1 / factor));
  return KSPSolve(kept, b, x);
}

static PetscErrorCode solve_with_new_solver(void) {
  KSP ksp;
  PetscCall(make_solver(&ksp));
  PetscCall(KSPSolve(ksp, b, x));
  return KSPDestroy(&ksp);
}

/* As secondsEach in src/support/repeating.ts, but with no compiler to wait for. */
static PetscErrorCode report_time(const char* name, PetscErrorCode (*work)(void), double seconds) {
  enum { kBatches = 7 };
  PetscReal times[kBatches];
  PetscCall(work());
  for (int batch = 0; batch < kBatches; batch++) {
    const double began = now();
    int count = 0;
    for (; now() - began < seconds / kBatches; count++) PetscCall(work());
    times[batch] = (now() - began) / count;
  }
  PetscCall(PetscSortReal(kBatches, times));
  return report(name, times[kBatches / 2]);
}

int main(int argc, char** argv) {
  char file[PETSC_MAX_PATH_LEN];
  PetscReal seconds = 0.1;
  PetscViewer viewer;
  PetscInt size;
  PetscScalar* entries;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-f", file, sizeof file, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-seconds", &seconds, NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, file, FILE_MODE_READ, &viewer));
  PetscCall(MatCreate(PETSC_COMM_WORLD, &A));
  PetscCall(MatLoad(A, viewer));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecGetSize(x, &size));
  PetscCall(VecGetArray(x, &entries));
  for (PetscInt i = 0; i < size; i++) entries[i] = 1 + sin(i);
  PetscCall(VecRestoreArray(x, &entries));
  PetscCall(MatMult(A, x, b));

  PetscCall(make_solver(&kept));
  PetscCall(solve_and_report(kept, b, x, now()));
  PetscCall(report_time("kept", solve_again, seconds));
  PetscCall(report_time("newValues", solve_with_new_values, seconds));
  PetscCall(report_time("newSolver", solve_with_new_solver, seconds));
  return PetscFinalize();
}
