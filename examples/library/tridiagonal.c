// An operator and a preconditioner in C. They run on any number of ranks, and never call MPI.
//
//   cc -O2 -shared -fPIC -I"$(resolvent include-dir)" tridiagonal.c -o tridiagonal.so
#include <resolvent.h>
#include <stdio.h>
#include <stdlib.h>

// The operator: its three parameters are the entries below, on and above the diagonal.

// The entries of x before and after this rank's. At the ends of the vector, any index will do.
static int list_ghosts(resolvent_call* call, int64_t* indices) {
  const resolvent_range rows = call->rows;
  indices[0] = (rows.start + rows.size - 1) % rows.size;
  indices[1] = (rows.start + rows.count) % rows.size;
  return 0;
}

static int mult(resolvent_call* call, const double* x, double* y) {
  const resolvent_range rows = call->rows;
  const double* band = call->parameters;
  if (rows.count == 0) return 0;
  const double before = rows.start > 0 ? call->ghosts[0] : 0;
  const double after = rows.start + rows.count < rows.size ? call->ghosts[1] : 0;
  for (int64_t i = 0, last = rows.count - 1; i <= last; i++)
    y[i] = band[0] * (i > 0 ? x[i - 1] : before) + band[1] * x[i] + band[2] * (i < last ? x[i + 1] : after);
  return 0;
}

static int mult_transpose(resolvent_call* call, const double* x, double* y) {
  const resolvent_range rows = call->rows;
  const double* band = call->parameters;
  const int64_t last = rows.count - 1;
  if (rows.count == 0) return 0;
  for (int64_t i = 0; i <= last; i++)
    y[i] = band[2] * (i > 0 ? x[i - 1] : 0) + band[1] * x[i] + band[0] * (i < last ? x[i + 1] : 0);
  if (rows.start > 0) call->ghosts[0] += band[0] * x[0];
  if (rows.start + rows.count < rows.size) call->ghosts[1] += band[2] * x[last];
  return 0;
}

static int diagonal(resolvent_call* call, double* entries) {
  for (int64_t i = 0; i < call->rows.count; i++) entries[i] = call->parameters[1];
  return 0;
}

RESOLVENT_EXPORT int resolvent_create_operator(resolvent_call* call, resolvent_model* model) {
  if (call->parameter_count != 3 || call->rows.start != call->columns.start ||
      call->rows.count != call->columns.count) {
    snprintf(call->message, sizeof call->message, "it needs a square matrix, and three parameters");
    return 1;
  }
  model->mult = mult;
  model->mult_transpose = mult_transpose;
  model->diagonal = diagonal;
  model->list_ghosts = list_ghosts;
  model->ghost_count = call->rows.count > 0 ? 2 : 0;
  return 0;
}

// The preconditioner: it solves with the three middle diagonals of this rank's block of any matrix.

typedef struct {
  double multiplier, pivot, above;
} factor_row;

static double entry(const resolvent_rows* matrix, int64_t row, int64_t column) {
  for (int32_t k = matrix->row_pointers[row]; k < matrix->row_pointers[row + 1]; k++)
    if (matrix->columns[k] == column) return matrix->values[k];
  return 0;
}

static int set_up(resolvent_call* call, const resolvent_rows* matrix) {
  factor_row* lu = call->data;
  for (int64_t i = 0, global = call->rows.start; i < call->rows.count; i++, global++) {
    lu[i].multiplier = i > 0 ? entry(matrix, i, global - 1) / lu[i - 1].pivot : 0;
    lu[i].pivot = entry(matrix, i, global) - (i > 0 ? lu[i].multiplier * lu[i - 1].above : 0);
    lu[i].above = entry(matrix, i, global + 1);
    if (lu[i].pivot == 0) {
      snprintf(call->message, sizeof call->message, "the pivot of row %lld is zero", (long long)global);
      return 1;
    }
  }
  return 0;
}

static int apply(resolvent_call* call, const double* x, double* y) {
  const factor_row* lu = call->data;
  const int64_t last = call->rows.count - 1;
  for (int64_t i = 0; i <= last; i++) y[i] = x[i] - (i > 0 ? lu[i].multiplier * y[i - 1] : 0);
  for (int64_t i = last; i >= 0; i--) y[i] = (y[i] - (i < last ? lu[i].above * y[i + 1] : 0)) / lu[i].pivot;
  return 0;
}

static void destroy(resolvent_call* call) { free(call->data); }

RESOLVENT_EXPORT int resolvent_create_preconditioner(resolvent_call* call, resolvent_model* model) {
  call->data = calloc(call->rows.count + 1, sizeof(factor_row));
  model->set_up = set_up;
  model->apply = apply;
  model->destroy = destroy;
  return call->data ? 0 : 1;
}
