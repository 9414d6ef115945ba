// Packs made of entries that lie apart.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

#include "support/simd.h"

namespace resolvent {

// Separate loads beat the gather instructions of most CPUs. The loads are what limits it, so indices of 16
// bits are read four at a time.
template <int Lanes, class Index>
Pack<Lanes> gather(const double* from, const Index* indices) {
  return [=]<size_t... Lane>(std::index_sequence<Lane...>) {
    if constexpr (sizeof(Index) == 2 && Lanes >= 4 && std::endian::native == std::endian::little) {
      uint64_t words[Lanes / 4];
      for (int w = 0; w < Lanes / 4; w++) std::memcpy(words + w, indices + 4 * w, sizeof(uint64_t));
      return Pack<Lanes>{from[uint16_t(words[Lane / 4] >> Lane % 4 * 16)]...};
    } else {
      return Pack<Lanes>{from[indices[Lane]]...};
    }
  }(std::make_index_sequence<Lanes>{});
}

}  // namespace resolvent
