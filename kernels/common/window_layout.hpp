// What a stationary window measures. window.hpp runs it.
#pragma once

#include "kernels/common/program.hpp"

namespace exactq {

/// What is measured at each place. The first three are flows, and also have a rate in any one state.
enum class Gauge : uint32_t { departures, losses, attention, length, full, none };

inline constexpr uint32_t flow_gauges = 3;
inline constexpr uint32_t all_gauges = 5;

EXACTQ_PORTABLE constexpr Gauge gauge_of(Flow flow) {
  switch (flow) {
    case Flow::served:
    case Flow::removed: return Gauge::departures;
    case Flow::lost: return Gauge::losses;
    case Flow::attended: return Gauge::attention;
    default: return Gauge::none;
  }
}

EXACTQ_PORTABLE constexpr bool is_gauged(Flow flow) { return gauge_of(flow) != Gauge::none; }

template <class Places>
EXACTQ_PORTABLE uint32_t gauge_at(const Places& chain, Gauge gauge, uint32_t place) {
  return uint32_t(gauge) * chain.places + place;
}

/// The words of scratch that follow_window needs.
EXACTQ_PORTABLE uint32_t stretch_words(const ChainView& chain) { return 2 * chain.places; }

/// Records the sum of consecutive gauges, such as those of a queue's classes, in an observable.
struct Meter {
  uint32_t first;
  uint32_t count;
  uint32_t observable;
  double units;  ///< Of a rate: the whole units that it is recorded in, to a rate of 1.
};

struct Meters {
  const Meter* meters;
  uint32_t count;

  [[nodiscard]] EXACTQ_PORTABLE const Meter* begin() const { return meters; }
  [[nodiscard]] EXACTQ_PORTABLE const Meter* end() const { return meters + count; }
};

/// The exact sample is observed, and then again after every `spacing` events.
struct WindowView {
  ProgramView program;  ///< Records functions of the observed state, each less its least possible value.
  Meters rate_meters;   ///< Record the rates of the flows in the observed state.
  Meters total_meters;  ///< Record, when the window ends, totals over all its events.
  uint32_t observables;
  uint32_t spacing;
  uint32_t observations;
};

}  // namespace exactq
