// Fleets in the past: dominating trajectories and envelopes.
#include "kernels/cpu/fleet.hpp"

#include <algorithm>
#include <functional>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/fleet.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// clang-format off
#include "kernels/cpu/random.inl"
#include "kernels/cpu/fleet_codes.inl"
#include "kernels/cpu/fleet_stepper.inl"
// clang-format on

/// Calls `Task::run<Columns>` for the fleet's size.
template <class Task, class... Arguments>
void run_sized(const FleetView& fleet, Arguments&&... arguments) {
  constexpr uint32_t wide = short_lanes >= 16;
  switch (fleet.columns) {
    case 1: return Task::template run<wide>(fleet, arguments...);
    case 2: return Task::template run<2 * wide>(fleet, arguments...);
    case 3: return Task::template run<3 * wide>(fleet, arguments...);
    case 4: return Task::template run<4 * wide>(fleet, arguments...);
    case 5: return Task::template run<5 * wide>(fleet, arguments...);
    case 6: return Task::template run<6 * wide>(fleet, arguments...);
    case 7: return Task::template run<7 * wide>(fleet, arguments...);
    case 8: return Task::template run<8 * wide>(fleet, arguments...);
    default: return Task::template run<0>(fleet, arguments...);
  }
}

// The record of fired events is [time / 16][replica], with the last time in the lowest bit.
constexpr uint32_t record_times = 16;

struct Backward {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes<>& codes, TimeSlice slice, ShortStates& states,
                  Short* fired) {
    const Shorts d;
    const Stepper<Columns> step(fleet);
    typename Stepper<Columns>::Lengths x;
    for (uint64_t first = slice.first; first < slice.last; first += record_times) {
      codes.cover(first);
      for (uint32_t lane = 0; lane < fleet_size; lane += short_lanes) {
        ShortVector bits = Zero(d);
        step.load(states, lane, x);
        for (uint64_t time = first; time < lesser(slice.last, first + record_times); ++time)
          bits = bits + bits + step.take(codes.at(time, lane), Set(d, 1), x);
        step.store(x, states, lane);
        StoreU(bits, d, fired + first / record_times * fleet_size + lane);
      }
    }
  }
};

struct Envelope {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes<>& codes, TimeSlice slice, const Short* fired,
                  ShortStates& lower, ShortStates& upper) {
    const Shorts d;
    const Stepper<Columns> step(fleet);
    typename Stepper<Columns>::Lengths low;
    typename Stepper<Columns>::Lengths high;
    for (uint64_t last = slice.last, first = 0; last > slice.first; last = first) {
      first = (last - 1) / record_times * record_times;
      codes.cover(first);
      for (uint32_t lane = 0; lane < fleet_size; lane += short_lanes) {
        ShortVector bits = fired == nullptr ? Set(d, Short(~0U))
                                            : LoadU(d, fired + first / record_times * fleet_size + lane);
        step.load(lower, lane, low);
        step.load(upper, lane, high);
        for (uint64_t time = last; time-- > first; bits = hn::ShiftRight<1>(bits)) {
          step.take(codes.at(time, lane), bits & Set(d, 1), low);
          step.take(codes.at(time, lane), bits & Set(d, 1), high);
        }
        step.store(low, lower, lane);
        step.store(high, upper, lane);
      }
    }
  }
};

}  // namespace

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  run_sized<Backward>(fleet, Codes<>(fleet.alias, streams), slice, ShortStates(states, fleet.columns),
                      reinterpret_cast<Short*>(fired));
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  run_sized<Envelope>(fleet, Codes<>(fleet.alias, streams), slice, reinterpret_cast<const Short*>(fired),
                      ShortStates(lower, fleet.columns), ShortStates(upper, fleet.columns));
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(fleet_backward);
HWY_EXPORT(fleet_envelope);

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  HWY_DYNAMIC_DISPATCH(fleet_backward)(fleet, streams, slice, states, fired);
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  HWY_DYNAMIC_DISPATCH(fleet_envelope)(fleet, streams, slice, fired, lower, upper);
}

}  // namespace exactq::cpu
#endif
