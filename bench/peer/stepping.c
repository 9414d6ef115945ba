/* Gray-Scott on a grid, and two small stiff systems, as the examples state them: stepping -problem NAME
 * OPTIONS. */
#include <petscdmda.h>
#include <petscts.h>

#include "measure.h"

typedef struct {
  PetscScalar u, v;
} Species;

static const PetscReal kFeed = 0.024, kKill = 0.06;
static PetscReal diffusion = 1e-4;

static PetscErrorCode diffuse(DMDALocalInfo* grid, PetscReal t, Species** x, Species** rate, Species** f,
                              void* unused) {
  const PetscReal d = diffusion * grid->mx * grid->mx;
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; j++) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
      f[j][i].u = rate[j][i].u -
                  2 * d * (x[j][i - 1].u + x[j][i + 1].u + x[j - 1][i].u + x[j + 1][i].u - 4 * x[j][i].u);
      f[j][i].v =
          rate[j][i].v - d * (x[j][i - 1].v + x[j][i + 1].v + x[j - 1][i].v + x[j + 1][i].v - 4 * x[j][i].v);
    }
  }
  return 0;
}

static PetscErrorCode react(DMDALocalInfo* grid, PetscReal t, Species** x, Species** g, void* unused) {
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; j++) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
      const PetscScalar meetings = x[j][i].u * x[j][i].v * x[j][i].v;
      g[j][i].u = kFeed * (1 - x[j][i].u) - meetings;
      g[j][i].v = meetings - (kFeed + kKill) * x[j][i].v;
    }
  }
  return 0;
}

static PetscErrorCode diffusion_jacobian(DMDALocalInfo* grid, PetscReal t, Species** x, Species** rate,
                                         PetscReal shift, Mat A, Mat J, void* unused) {
  for (PetscInt j = grid->ys; j < grid->ys + grid->ym; j++) {
    for (PetscInt i = grid->xs; i < grid->xs + grid->xm; i++) {
      for (PetscInt c = 0; c < 2; c++) {
        const PetscReal d = (2 - c) * diffusion * grid->mx * grid->mx;
        const MatStencil star[] = {
            {0, j - 1, i, c}, {0, j, i - 1, c}, {0, j, i, c}, {0, j, i + 1, c}, {0, j + 1, i, c}};
        const PetscScalar values[] = {-d, -d, shift + 4 * d, -d, -d};
        PetscCall(MatSetValuesStencil(J, 1, star + 2, 5, star, values, INSERT_VALUES));
      }
    }
  }
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode set_gray_scott(TS ts, Vec* state) {
  DM grid;
  Species** x;
  DMDALocalInfo box;
  PetscInt n = 24;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC, DMDA_STENCIL_STAR, n,
                         n, PETSC_DECIDE, PETSC_DECIDE, 2, 1, NULL, NULL, &grid));
  PetscCall(DMSetFromOptions(grid));
  PetscCall(DMSetUp(grid));
  PetscCall(TSSetDM(ts, grid));
  PetscCall(DMDATSSetIFunctionLocal(grid, INSERT_VALUES, (DMDATSIFunctionLocal)diffuse, NULL));
  PetscCall(DMDATSSetIJacobianLocal(grid, (DMDATSIJacobianLocal)diffusion_jacobian, NULL));
  PetscCall(DMDATSSetRHSFunctionLocal(grid, INSERT_VALUES, (DMDATSRHSFunctionLocal)react, NULL));
  PetscCall(DMCreateGlobalVector(grid, state));
  PetscCall(DMDAGetLocalInfo(grid, &box));
  PetscCall(DMDAVecGetArray(grid, *state, &x));
  for (PetscInt j = box.ys; j < box.ys + box.ym; j++) {
    for (PetscInt i = box.xs; i < box.xs + box.xm; i++) {
      x[j][i].v =
          pow(sin(PETSC_PI * ((double)i / n + 0.3)), 8) * pow(sin(PETSC_PI * ((double)j / n - 0.1)), 4) / 4;
      x[j][i].u = 1 - 2 * x[j][i].v;
    }
  }
  return DMDAVecRestoreArray(grid, *state, &x);
}

/* u' = f(u). `slope` writes the entries of df/du that are not zero, column by column. */
typedef struct {
  PetscInt size;
  double start[8];
  void (*value)(const double* u, double* f);
  void (*slope)(const double* u, double* J);
} System;

static void orego(const double* u, double* f) {
  f[0] = 77.27 * (u[1] + u[0] * (1 - 8.375e-6 * u[0] - u[1]));
  f[1] = (u[2] - (1 + u[0]) * u[1]) / 77.27;
  f[2] = 0.161 * (u[0] - u[2]);
}

static void orego_slope(const double* u, double* J) {
  J[0] = 77.27 * (1 - 2 * 8.375e-6 * u[0] - u[1]), J[1] = -u[1] / 77.27, J[2] = 0.161;
  J[3] = 77.27 * (1 - u[0]), J[4] = -(1 + u[0]) / 77.27;
  J[7] = 1 / 77.27, J[8] = -0.161;
}

static void hires(const double* u, double* f) {
  const double binding = 280 * u[5] * u[7];
  f[0] = -1.71 * u[0] + 0.43 * u[1] + 8.32 * u[2] + 0.0007;
  f[1] = 1.71 * u[0] - 8.75 * u[1];
  f[2] = -10.03 * u[2] + 0.43 * u[3] + 0.035 * u[4];
  f[3] = 8.32 * u[1] + 1.71 * u[2] - 1.12 * u[3];
  f[4] = -1.745 * u[4] + 0.43 * u[5] + 0.43 * u[6];
  f[5] = -binding + 0.69 * u[3] + 1.71 * u[4] - 0.43 * u[5] + 0.69 * u[6];
  f[6] = binding - 1.81 * u[6];
  f[7] = -f[6];
}

static void hires_slope(const double* u, double* J) {
  J[0] = -1.71, J[1] = 1.71;
  J[8] = 0.43, J[9] = -8.75, J[11] = 8.32;
  J[16] = 8.32, J[18] = -10.03, J[19] = 1.71;
  J[26] = 0.43, J[27] = -1.12, J[29] = 0.69;
  J[34] = 0.035, J[36] = -1.745, J[37] = 1.71;
  J[44] = 0.43, J[45] = -0.43 - 280 * u[7], J[46] = 280 * u[7], J[47] = -280 * u[7];
  J[52] = 0.43, J[53] = 0.69, J[54] = -1.81, J[55] = 1.81;
  J[61] = -280 * u[5], J[62] = 280 * u[5], J[63] = -280 * u[5];
}

static System orego_system = {3, {1, 2, 3}, orego, orego_slope};
static System hires_system = {8, {1, 0, 0, 0, 0, 0, 0, 0.0057}, hires, hires_slope};

static PetscErrorCode residual(TS ts, PetscReal t, Vec state, Vec rate, Vec out, void* given) {
  const System* system = given;
  const PetscScalar *u, *du;
  PetscScalar* f;
  PetscCall(VecGetArrayRead(state, &u));
  PetscCall(VecGetArrayRead(rate, &du));
  PetscCall(VecGetArrayWrite(out, &f));
  system->value(u, f);
  for (PetscInt i = 0; i < system->size; i++) f[i] = du[i] - f[i];
  PetscCall(VecRestoreArrayRead(state, &u));
  PetscCall(VecRestoreArrayRead(rate, &du));
  return VecRestoreArrayWrite(out, &f);
}

static PetscErrorCode jacobian(TS ts, PetscReal t, Vec state, Vec rate, PetscReal shift, Mat A, Mat J,
                               void* given) {
  const System* system = given;
  const PetscInt n = system->size;
  const PetscScalar* u;
  PetscScalar* entries;
  PetscCall(VecGetArrayRead(state, &u));
  PetscCall(MatDenseGetArrayWrite(J, &entries));
  for (PetscInt k = 0; k < n * n; k++) entries[k] = 0;
  system->slope(u, entries);
  for (PetscInt k = 0; k < n * n; k++) entries[k] = -entries[k];
  for (PetscInt k = 0; k < n * n; k += n + 1) entries[k] += shift;
  PetscCall(MatDenseRestoreArrayWrite(J, &entries));
  return VecRestoreArrayRead(state, &u);
}

/* One run, from making the solver to its last step. */
static PetscErrorCode run(const System* system, double* norm, PetscInt* steps, PetscInt* linear) {
  TS ts;
  Vec state;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  if (system) {
    Mat J;
    PetscScalar* u;
    PetscCall(MatCreateSeqDense(PETSC_COMM_WORLD, system->size, system->size, NULL, &J));
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatCreateVecs(J, &state, NULL));
    PetscCall(VecGetArray(state, &u));
    PetscCall(PetscArraycpy(u, system->start, system->size));
    PetscCall(VecRestoreArray(state, &u));
    PetscCall(TSSetIFunction(ts, NULL, residual, (void*)system));
    PetscCall(TSSetIJacobian(ts, J, J, jacobian, (void*)system));
    PetscCall(MatDestroy(&J));
  } else {
    PetscCall(set_gray_scott(ts, &state));
  }
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, state));
  PetscCall(VecNorm(state, NORM_2, norm));
  PetscCall(TSGetStepNumber(ts, steps));
  PetscCall(TSGetKSPIterations(ts, linear));
  PetscCall(VecDestroy(&state));
  return TSDestroy(&ts);
}

int main(int argc, char** argv) {
  char name[16] = "";
  PetscInt runs = 0, steps, linear;
  double norm;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-problem", name, sizeof name, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-runs", &runs, NULL));
  const System* system = !strcmp(name, "orego")   ? &orego_system
                         : !strcmp(name, "hires") ? &hires_system
                                                  : NULL;
  /* The first run apart, and the median of those after it. */
  double seconds[runs + 1];
  for (PetscInt k = 0; k <= runs; k++) {
    const double began = now();
    PetscCall(run(system, &norm, &steps, &linear));
    seconds[k] = now() - began;
  }
  PetscCall(PetscSortReal(runs, seconds + 1));
  PetscCall(report("seconds", seconds[(runs + 1) / 2]));
  PetscCall(report("first", seconds[0]));
  PetscCall(report("steps", steps));
  PetscCall(report("iterations", linear));
  PetscCall(report_memory());
  PetscCall(report("solution", norm));
  return PetscFinalize();
}
