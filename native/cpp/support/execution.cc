#include "support/execution.h"

namespace resolvent {

VectorWidth widestAvailable() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return VectorWidth::kBaseline;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  return avx512 ? VectorWidth::kAvx512 : VectorWidth::kAvx2;
#else
  return VectorWidth::kBaseline;
#endif
}

}  // namespace resolvent
