// A host program's addon, which starts and ends MPI itself.
#include <mpi.h>
#include <node_api.h>
#include <stdio.h>
#include <stdlib.h>

static int argument(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value given;
  int value = 0;
  napi_get_cb_info(env, info, &count, &given, NULL, NULL);
  napi_get_value_int32(env, given, &value);
  return value;
}

static napi_value number(napi_env env, int value) {
  napi_value result;
  napi_create_int32(env, value, &result);
  return result;
}

static void end_if_running(void) {
  int ended;
  MPI_Finalized(&ended);
  if (ended) return;
  puts("the host ends MPI");
  MPI_Finalize();
}

// Returns the rank.
static napi_value start(napi_env env, napi_callback_info info) {
  int rank;
  MPI_Init(NULL, NULL);
  atexit(end_if_running);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return number(env, rank);
}

// Groups the ranks by colour, in reverse order.
static napi_value split(napi_env env, napi_callback_info info) {
  int rank;
  MPI_Comm part;
  const int color = argument(env, info);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_split(MPI_COMM_WORLD, color < 0 ? MPI_UNDEFINED : color, -rank, &part);
  return number(env, MPI_Comm_c2f(part));
}

static napi_value count_ranks(napi_env env, napi_callback_info info) {
  int count = 1;
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_SUM, MPI_Comm_f2c(argument(env, info)));
  return number(env, count);
}

static napi_value end(napi_env env, napi_callback_info info) {
  end_if_running();
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {{.utf8name = "start", .method = start},
                                                {.utf8name = "split", .method = split},
                                                {.utf8name = "countRanks", .method = count_ranks},
                                                {.utf8name = "end", .method = end}};
  napi_define_properties(env, exports, 4, functions);
  return exports;
}
