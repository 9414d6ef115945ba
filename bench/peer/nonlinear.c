// Linked with one of PETSc's own tutorials, by --wrap=SNESSolve, to time its solve and report the outcome.
#include <petscsnes.h>

#include "measure.h"

PetscErrorCode __real_SNESSolve(SNES snes, Vec b, Vec x);

PetscErrorCode __wrap_SNESSolve(SNES snes, Vec b, Vec x) {
  MPI_Comm comm = PETSC_COMM_WORLD;
  const double began = now();
  PetscCall(__real_SNESSolve(snes, b, x));
  PetscCall(report("seconds", now() - began));

  PetscInt iterations, linear;
  PetscReal size;
  SNESConvergedReason reason;
  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCheck(reason > 0, comm, PETSC_ERR_NOT_CONVERGED, "The solve did not converge");
  PetscCall(SNESGetIterationNumber(snes, &iterations));
  PetscCall(SNESGetLinearSolveIterations(snes, &linear));
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(VecNorm(x, NORM_2, &size));
  PetscCall(report("iterations", linear));
  PetscCall(report("steps", iterations));
  PetscCall(report_memory());
  return report("solution", size);
}
