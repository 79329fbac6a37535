// A fleet is a fixed number of replicas that step together, one in each vector lane. Its states are
// [column][replica], the outside's column included.
#pragma once

#include <array>
#include <bit>

#include "kernels/common/window_layout.hpp"

namespace exactq::cpu {

inline constexpr uint32_t fleet_size = 32;

/// A fleet's lanes have 16 bits, for a length or for the code of a `move` event.
using Short = uint16_t;

/// From its lowest bit: whether it drops, its source, its target and its rank.
struct FleetCode {
  /// A step visits every column, so with more it is no quicker than one replica at a time.
  static constexpr uint32_t max_columns = 48;

  explicit FleetCode(uint32_t columns)
      : to_shift(1 + std::bit_width(columns)), rank_shift(2 * to_shift - 1) {}

  [[nodiscard]] bool holds(const Event& event) const {
    return event.kind == EventKind::move && uint64_t{event.rank} << rank_shift <= Short(~0U);
  }
  [[nodiscard]] uint32_t of(const Event& event) const {
    return uint32_t(event.drops) | event.from << 1 | event.to << to_shift | event.rank << rank_shift;
  }

  uint32_t to_shift;
  uint32_t rank_shift;
};

/// A router, or a server that classes compete for.
struct Picker {
  EventKind kind;
  uint32_t first_option;
  uint32_t options;
  uint32_t overflow;  ///< Of a router: a column that has no places, where its losses are counted.

  bool operator==(const Picker&) const = default;
};

/// For windows whose events are not all moves. An event's outcome then has a *rule* in its high half: 0 for a
/// move; 1 + the column that a negative customer is sent to; or `first_picker` + its picker. A router's code
/// lacks its target, and a contest has in place of one the first of its `moves`.
struct FleetRules {
  static constexpr uint32_t first_picker = 1 + FleetCode::max_columns;

  const Picker* pickers;    ///< Contests first.
  const uint32_t* options;  ///< Columns.
  const uint32_t* moves;    ///< Codes: one for each option, and then one for nobody. The first is not used.
  uint32_t contest_count;
  uint32_t picker_count;
  bool has_negatives;
  bool has_lotteries;
};

struct FleetView {
  AliasView alias;      ///< Its outcomes are codes.
  const Short* places;  ///< By column: the length at which it has no room.
  uint32_t columns;
  const FleetRules* rules = nullptr;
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

/// Takes the states back through a slice, and notes which events fired, a bit for each time and replica.
/// The slice starts at a multiple of 32.
void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired);

/// Takes envelopes forward through a slice of the past; with `fired`, only through those events.
/// The slice starts at a multiple of 32.
void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper);

/// Runs a program on states, and adds to sums. Each has a row of `fleet_size` for each of its entries.
void fleet_observe(const ProgramView& program, const Length* states, uint64_t* sums);

class ControlSums;

/// What a fleet keeps of its windows. Each array has a row of `fleet_size` for each of its entries.
struct FleetWindows {
  Length* states;    ///< By column.
  uint64_t* sums;    ///< By observable.
  uint64_t* totals;  ///< By gauge and place, over every event so far.
  double* rates;     ///< By gauge and place: scratch for an observation.
  ControlSums* controls = nullptr;
};

/// Makes some observations of the replicas' windows. Without a `fleet`, the first `replicas` step one by one.
void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations,
                   const FleetWindows& kept);

}  // namespace exactq::cpu
