// A fleet is a fixed number of replicas that step together, one in each vector lane. Its states are
// [column][replica], the outside's column included.
#pragma once

#include <array>

#include "kernels/common/program.hpp"

namespace exactq::cpu {

inline constexpr uint32_t fleet_size = 32;

/// A fleet's events are single words, which hold `block` and `drop` events of small networks.
struct FleetCode {
  static constexpr uint32_t max_columns = 255;
  static constexpr uint32_t to_shift = 8;
  static constexpr uint32_t drops = 1U << 16;
  static constexpr uint32_t rank_shift = 17;

  static bool holds(const Event& event) {
    return event.kind <= EventKind::drop && event.rank < 1U << (32 - rank_shift);
  }
  static uint32_t of(const Event& event) {
    return event.from | event.to << to_shift | (event.kind == EventKind::drop ? drops : 0) |
           event.rank << rank_shift;
  }
};

struct FleetView {
  AliasView alias;      ///< Its outcomes are codes.
  const Length* limit;  ///< By column: the greatest length with room.
  uint32_t columns;
};

struct FleetStreams {
  uint64_t seed;
  uint32_t phase;
  std::array<uint64_t, fleet_size> index;

  [[nodiscard]] Stream of(uint32_t lane) const { return {seed, index[lane], phase}; }
};

/// The times [first, last).
struct TimeSlice {
  uint64_t first;
  uint64_t last;
};

/// Takes the states back through a slice, and notes which events fired, as walk_backward does:
/// the slice starts at a multiple of 32, and `fired` is [time / 32][replica].
void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired);

/// Takes envelopes forward through a slice of the past; with `fired`, only through those events.
void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper);

/// Makes some observations of the replicas' windows, adding to `sums`, which is
/// [observable][replica]. Without a `fleet`, the first `replicas` step one by one.
void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations, Length* states,
                   uint64_t* sums);

}  // namespace exactq::cpu
