// An addon that is one function: the bytes that glibc's malloc has given out and not had back.
#include <malloc.h>
#include <node_api.h>

static napi_value count(napi_env env, napi_callback_info info) {
  const struct mallinfo2 usage = mallinfo2();
  napi_value bytes;
  napi_create_double(env, usage.uordblks + usage.hblkhd, &bytes);
  return bytes;
}

NAPI_MODULE_INIT() {
  napi_value function;
  napi_create_function(env, "count", NAPI_AUTO_LENGTH, count, NULL, &function);
  return function;
}
