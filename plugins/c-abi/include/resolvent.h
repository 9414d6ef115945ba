/* The interface by which a shared library gives Resolvent a residual, a Jacobian, a product or a
 * preconditioner. The library links to nothing of Resolvent's. resolvent.f90 is the same for Fortran.
 *
 * Indices start at 0. Every function is called on every rank, and no array outlasts the call that lends it.
 * An empty array may be NULL. */
#ifndef RESOLVENT_H
#define RESOLVENT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RESOLVENT_ABI_VERSION 1

/* A function returns 0, or any other status to fail. From a residual or a Jacobian, this one says only that x
 * lies outside the domain, so that the solver may try a shorter step. */
#define RESOLVENT_OUTSIDE_DOMAIN (-1001)

/* Of `size` entries in all, this rank owns `count` from `start` on. It may own none. */
typedef struct resolvent_range {
  int64_t size, start, count;
} resolvent_range;

/* This rank owns the points start <= i < end along each axis. In arrays, the `dof` unknowns of a point lie
 * together, and then the first axis runs fastest. An axis that the grid lacks has one point. */
typedef struct resolvent_grid {
  int32_t dimension; /* 0 if there is no grid. */
  int32_t dof;
  int32_t size[3];
  int32_t start[3], end[3];
  int32_t ghost_start[3], ghost_end[3]; /* The points that x holds. */
} resolvent_grid;

/* What each function is told. It may write `data` and `message`. */
typedef struct resolvent_call {
  void* data; /* The library's own. It starts as NULL, and is kept from call to call. */
  const double* parameters;
  int64_t parameter_count;
  double* array; /* The program's own, in place: to read and to write. */
  int64_t array_length;
  double* ghosts;          /* The entries of x that `list_ghosts` names. */
  resolvent_range rows;    /* Of f, or of y in y = A x. */
  resolvent_range columns; /* Of x. */
  resolvent_grid grid;
  int32_t rank, ranks;
  int32_t mpi_comm;  /* For MPI_Comm_f2c, if the library is linked to MPI. Do not free it. */
  char message[256]; /* Why the function failed. */
} resolvent_call;

/* This rank's rows of a matrix. Columns are global, and ascend in each row. */
typedef struct resolvent_rows {
  const int32_t* row_pointers;
  const int64_t* columns;
  const double* values;
} resolvent_rows;

/* What a library supplies. It starts as zeros, so set only what you have. */
typedef struct resolvent_model {
  /* Equations. f and values start as zeros, and values follow the order of the pattern. */
  int (*residual)(resolvent_call* call, const double* x, double* f);
  int (*jacobian)(resolvent_call* call, const double* x, double* values);
  /* This rank's rows of the Jacobian, compressed. Columns are global; on a grid, they are places in x. */
  int (*pattern)(resolvent_call* call, int32_t* row_pointers, int64_t* columns);
  int64_t max_entries; /* The room that `pattern` needs in columns. */

  /* An operator. A transpose adds to `ghosts`, which start as zeros, what belongs to other ranks' y. */
  int (*mult)(resolvent_call* call, const double* x, double* y);
  int (*mult_transpose)(resolvent_call* call, const double* x, double* y);
  int (*diagonal)(resolvent_call* call, double* diagonal);

  /* A preconditioner. `set_up` is called before the first use, and whenever the matrix has changed. */
  int (*set_up)(resolvent_call* call, const resolvent_rows* matrix);
  int (*apply)(resolvent_call* call, const double* x, double* y);
  int (*apply_transpose)(resolvent_call* call, const double* x, double* y);

  /* The global indices of the entries of x that this rank needs beside its own. It is not called if
   * ghost_count is 0. */
  int (*list_ghosts)(resolvent_call* call, int64_t* indices);
  int64_t ghost_count;

  /* Frees `data`, unless the model's creation failed. It must not wait for another rank. */
  void (*destroy)(resolvent_call* call);
} resolvent_model;

#define RESOLVENT_EXPORT __attribute__((visibility("default")))

/* The library defines this. One that holds several models defines a resolvent_create_NAME for each, with
 * RESOLVENT_EXPORT and C linkage. It is called once for each operator, preconditioner or grid. */
RESOLVENT_EXPORT int resolvent_create(resolvent_call* call, resolvent_model* model);

/* Tells Resolvent which version of this header the library was compiled with. */
RESOLVENT_EXPORT int resolvent_abi_version(void);
#ifndef RESOLVENT_DECLARATIONS_ONLY
__attribute__((weak)) int resolvent_abi_version(void) { return RESOLVENT_ABI_VERSION; }
#endif

#ifdef __cplusplus
}
#endif

#endif
