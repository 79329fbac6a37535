// Sets of lanes within a warp.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace vgpu {

using LaneMask = std::uint32_t;

inline constexpr unsigned kWarpSize = 32;
inline constexpr unsigned kMaxBlockThreads = 1024;
inline constexpr LaneMask kAllLanes = ~LaneMask{0};

template <class T>
using PerLane = std::array<T, kWarpSize>;

// Loops that look their bit up vectorise; loops that shift do not.
inline constexpr PerLane<LaneMask> kLaneBit = [] {
  PerLane<LaneMask> bits{};
  for (unsigned lane = 0; lane < kWarpSize; ++lane) bits[lane] = LaneMask{1} << lane;
  return bits;
}();

inline unsigned first_lane(LaneMask lanes) { return std::countr_zero(lanes); }

// for (const unsigned lane : EachLane{mask})
struct EachLane {
  LaneMask remaining;

  EachLane begin() const { return *this; }
  static EachLane end() { return {0}; }
  unsigned operator*() const { return first_lane(remaining); }
  void operator++() { remaining &= remaining - 1; }
  bool operator==(const EachLane&) const = default;
};

}  // namespace vgpu
