// One source for every vector width. A loop is written once over Pack<Lanes>, and `vectorized` compiles a
// copy of it for each instruction set, so nothing outside those copies needs more than the baseline CPU.
#pragma once

#include <cstddef>
#include <type_traits>

#include "support/execution.h"

namespace resolvent {

template <int Lanes>
struct PackOf {
  typedef double Aligned __attribute__((vector_size(8 * Lanes)));
  typedef double Unaligned __attribute__((vector_size(8 * Lanes), aligned(8), may_alias));
};
template <>
struct PackOf<1> {
  using Aligned = double;
  using Unaligned = double;
};

// `Lanes` doubles, with the usual arithmetic. A scalar operand applies to every lane.
template <int Lanes>
using Pack = typename PackOf<Lanes>::Aligned;

template <int Lanes>
Pack<Lanes> load(const double* from) {
  return *reinterpret_cast<const typename PackOf<Lanes>::Unaligned*>(from);
}

template <int Lanes>
void store(double* to, Pack<Lanes> pack) {
  *reinterpret_cast<typename PackOf<Lanes>::Unaligned*>(to) = pack;
}

template <int Lanes>
double sumLanes(Pack<Lanes> pack) {
  double sum = 0;
  for (int lane = 0; lane < Lanes; lane++) sum += pack[lane];
  return sum;
}

namespace detail {

// `flatten` inlines the body and all that it calls, which is what gives them the instruction set.
template <class Body>
__attribute__((flatten, noinline)) void runBaseline(const Body& body) {
  body(std::integral_constant<int, 2>{});
}

#ifdef __x86_64__
template <class Body>
__attribute__((flatten, noinline, target("avx2,fma"))) void runAvx2(const Body& body) {
  body(std::integral_constant<int, 4>{});
}

template <class Body>
__attribute__((flatten, noinline, target("avx2,fma,avx512f,avx512vl,avx512dq,avx512bw"))) void runAvx512(
    const Body& body) {
  body(std::integral_constant<int, 8>{});
}
#endif

}  // namespace detail

// Calls body(lanes), where `lanes` is a compile-time constant. Call it inside a parallel region, not around
// one.
template <class Body>
void vectorized([[maybe_unused]] Execution execution, const Body& body) {
#ifdef RESOLVENT_SANITIZE
  // The same loops in baseline instructions, since nothing is flattened there.
  if (execution.width == VectorWidth::kAvx512) return body(std::integral_constant<int, 8>{});
  if (execution.width == VectorWidth::kAvx2) return body(std::integral_constant<int, 4>{});
  body(std::integral_constant<int, 2>{});
#else
#ifdef __x86_64__
  if (execution.width == VectorWidth::kAvx512) return detail::runAvx512(body);
  if (execution.width == VectorWidth::kAvx2) return detail::runAvx2(body);
#endif
  detail::runBaseline(body);
#endif
}

}  // namespace resolvent
