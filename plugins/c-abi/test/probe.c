// Models that show tests what a library is given, and that misbehave on demand.
#include <math.h>
#include <resolvent.h>
#include <stdio.h>

// The parameter says what goes wrong, on the last rank.
enum { NOTHING, CREATION, RESIDUAL, NO_PATTERN, UNEVEN, BAD_GHOST, BAD_COLUMN, BAD_POINTER, BAD_COUNT };

static int has_fault(const resolvent_call* call, int fault) {
  return call->rank == call->ranks - 1 && call->parameters[0] == fault;
}

static int fail(resolvent_call* call, int status, const char* message) {
  snprintf(call->message, sizeof call->message, "%s", message);
  return status;
}

static int live_models;
static void destroy(resolvent_call* call) { --*(int*)call->data; }

// f[i] = 2 log x[i] + log x[i + 1] - 3 log p around a ring, where p = array[0]. So x = p. array[1] counts the
// calls.
static int64_t next(const resolvent_call* call, int64_t i) {
  return (call->rows.start + i + 1) % call->rows.size;
}

static int list_ghosts(resolvent_call* call, int64_t* indices) {
  for (int64_t i = 0; i < call->rows.count; i++) indices[i] = has_fault(call, BAD_GHOST) ? 99 : next(call, i);
  return 0;
}

static int residual(resolvent_call* call, const double* x, double* f) {
  call->array[1]++;
  if (has_fault(call, RESIDUAL)) return fail(call, 42, "out of luck");
  for (int64_t i = 0; i < call->rows.count; i++) {
    if (x[i] <= 0) return fail(call, RESOLVENT_OUTSIDE_DOMAIN, "x must be positive");
    f[i] = 2 * log(x[i]) + log(call->ghosts[i]) - 3 * log(call->array[0]);
  }
  return 0;
}

static int pattern(resolvent_call* call, int32_t* row_pointers, int64_t* columns) {
  for (int32_t i = 0; i < call->rows.count; i++) {
    row_pointers[i + 1] = 2 * i + 2;
    columns[2 * i] = next(call, i);
    columns[2 * i + 1] = has_fault(call, BAD_COLUMN) ? call->rows.size : call->rows.start + i;
  }
  if (has_fault(call, BAD_POINTER)) row_pointers[0] = 1;
  return 0;
}

static int jacobian(resolvent_call* call, const double* x, double* values) {
  for (int64_t i = 0; i < call->rows.count; i++) {
    values[2 * i] += 1 / call->ghosts[i];
    values[2 * i + 1] += 2 / x[i];
  }
  return 0;
}

int resolvent_create(resolvent_call* call, resolvent_model* model) {
  if (has_fault(call, CREATION)) return fail(call, -1, "no licence");
  call->data = &live_models;
  live_models++;
  *model = (resolvent_model){.residual = residual,
                             .jacobian = has_fault(call, UNEVEN) ? NULL : jacobian,
                             .pattern = has_fault(call, NO_PATTERN) ? NULL : pattern,
                             .max_entries = has_fault(call, BAD_COUNT) ? -1 : 2 * call->rows.count + 3,
                             .list_ghosts = list_ghosts,
                             .ghost_count = call->rows.count,
                             .destroy = destroy};
  return 0;
}

// y[0] is how many bytes y lies after x, and y[1] how many of the models above are alive.
static int report(resolvent_call* call, const double* x, double* y) {
  y[0] = (intptr_t)y - (intptr_t)x;
  y[1] = live_models;
  return call->rows.count != 2;
}

int resolvent_create_report(resolvent_call* call, resolvent_model* model) {
  model->mult = report;
  return call->columns.size != 3;
}

// On a line whose ghosts beyond the ends are zero: 2 u[i] - u[i - 1] - u[i + 1] = 2.
static int line_residual(resolvent_call* call, const double* x, double* f) {
  const double* u = x + call->grid.start[0] - call->grid.ghost_start[0];
  for (int64_t i = 0; i < call->rows.count; i++) f[i] = 2 * u[i] - u[i - 1] - u[i + 1] - 2;
  return 0;
}

static int line_pattern(resolvent_call* call, int32_t* row_pointers, int64_t* columns) {
  for (int32_t k = 0; k < 3 * call->rows.count; k++) {
    row_pointers[k / 3 + 1] = k + 1;
    columns[k] = k / 3 + k % 3;
  }
  return 0;
}

static int line_jacobian(resolvent_call* call, const double* x, double* values) {
  (void)x;
  for (int64_t k = 0; k < 3 * call->rows.count; k++) values[k] = k % 3 == 1 ? 2 : -1;
  return 0;
}

int resolvent_create_line(resolvent_call* call, resolvent_model* model) {
  *model = (resolvent_model){.residual = line_residual,
                             .jacobian = line_jacobian,
                             .pattern = line_pattern,
                             .max_entries = 3 * call->rows.count};
  return 0;
}
