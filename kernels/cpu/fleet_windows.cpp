// Fleets in their windows, and what is observed of them.
#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "kernels/common/window.hpp"
#include "kernels/cpu/byte_fleet.hpp"
#include "kernels/cpu/controls.hpp"
#include "kernels/cpu/fleet.hpp"
#include "kernels/cpu/innovations.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/fleet_windows.cpp"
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
#include "kernels/cpu/fleet_rules.inl"
// clang-format on

/// Adds to `totals` as follow_window does, in stretches whose counts fit a byte. A stretch's sums of
/// lengths wrap at 16 bits, but lie so near the last length times the steps that they can be told.
void step_by_rules(const FleetView& fleet, RuledEvents& events, TimeSlice slice, ShortStates& states,
                   const ChainView& chain, uint64_t* totals) {
  const Stepper<0> step(fleet);
  Stepper<0>::Lengths x;
  Stepper<0>::Lengths lengths;
  Stepper<0>::Lengths offers;
  Stepper<0>::Lengths full;
  ShortStates kept_lengths;
  ShortStates kept_offers;
  ShortStates kept_full;
  const size_t entries = chain.columns * fleet_size;
  const auto total = [&](Gauge gauge) { return totals + gauge_at(chain, gauge, 0) * fleet_size; };
  // Those who left are those who were there or entered, less those who are there at the end.
  uint64_t* __restrict departures = total(Gauge::departures);
  for (size_t entry = 0; entry < entries; ++entry) departures[entry] += states.at(0, 0)[entry];
  for (uint64_t time = slice.first; time < slice.last;) {
    const auto steps = Short(lesser(slice.last - time, RuledEvents::longest_stretch));
    for (ShortStates* kept : {&kept_lengths, &kept_offers, &kept_full})
      std::fill_n(kept->at(0, 0), step.columns() * fleet_size, 0);
    for (uint64_t last = time + steps, stop = 0; time < last; time = stop) {
      stop = lesser(last, (time | (Codes<>::times - 1)) + 1);
      events.cover(time);
      for (uint32_t lane = 0; lane < fleet_size; lane += short_lanes) {
        step.load(states, lane, x);
        step.load(kept_lengths, lane, lengths);
        step.load(kept_offers, lane, offers);
        step.load(kept_full, lane, full);
        for (uint64_t now = time; now < stop; ++now) {
          events.take(step, now, lane, x, offers);
          for (uint32_t column = 0; column < step.columns(); ++column) lengths.of[column] += x.of[column];
          step.count_full(x, full);
        }
        step.store(x, states, lane);
        step.store(lengths, kept_lengths, lane);
        step.store(offers, kept_offers, lane);
        step.store(full, kept_full, lane);
      }
    }
    const auto add = [&](uint64_t* __restrict sums, auto part) HWY_ATTR {
      for (size_t entry = 0; entry < entries; ++entry) sums[entry] += part(entry);
    };
    add(departures, [&](size_t entry) { return kept_offers.at(0, 0)[entry] & 0xFFU; });
    add(total(Gauge::losses), [&](size_t entry) { return uint32_t(kept_offers.at(0, 0)[entry] >> 8); });
    // The outside's place lies between those of the columns and the routers.
    for (size_t entry = entries; entry < step.columns() * fleet_size; ++entry)
      total(Gauge::losses)[entry + fleet_size] += kept_offers.at(0, 0)[entry] >> 8;
    add(total(Gauge::full), [&](size_t entry) { return kept_full.at(0, 0)[entry]; });
    add(total(Gauge::length), [&](size_t entry) {
      const int32_t level = states.at(0, 0)[entry] * steps;
      return uint32_t(level + int16_t(kept_lengths.at(0, 0)[entry] - level));
    });
  }
  for (size_t entry = 0; entry < entries; ++entry) departures[entry] -= states.at(0, 0)[entry];
}

// Flattened so that the interpreter's loops are vectorized for this target.
HWY_NOINLINE __attribute__((flatten)) void observe(const ProgramView& program, const Length* states,
                                                   uint64_t* sums) {
  run_program<fleet_size>(
      program, [&](int64_t column) { return states + column * fleet_size; },
      [&](int64_t observable) { return sums + observable * fleet_size; });
}

/// A move has no branch, so the compiler can vectorize its rule over the lanes.
HWY_INLINE void add_move_rates(const ChainView& chain, const Transition& transition, const Length* states,
                               double* rates) {
  const Event& event = transition.event;
  double served[fleet_size];
  double lost[fleet_size];
  for (uint32_t lane = 0; lane < fleet_size; ++lane) {
    const Strided<const Length> x = {states + lane, fleet_size};
    decide_move(event, x, [&](Flow flow, uint32_t /*place*/, int32_t count) HWY_ATTR {
      if (flow == Flow::served) served[lane] = transition.rate_in(x) * count;
      if (flow == Flow::lost) lost[lane] = transition.rate_in(x) * count;
    });
  }
  double* departures = rates + gauge_at(chain, Gauge::departures, event.from) * fleet_size;
  double* losses = rates + gauge_at(chain, Gauge::losses, event.loss_place) * fleet_size;
  for (uint32_t lane = 0; lane < fleet_size; ++lane) departures[lane] += served[lane];
  for (uint32_t lane = 0; lane < fleet_size; ++lane) losses[lane] += lost[lane];
}

HWY_NOINLINE __attribute__((flatten)) void observe_rates(const ChainView& given, const WindowView& window,
                                                         const FleetStreams& streams, uint64_t observation,
                                                         const FleetWindows& kept) {
  const ChainView chain = given;
  const Length* __restrict states = kept.states;
  double* __restrict rates = kept.rates;
  std::fill_n(rates, flow_gauges * chain.places * fleet_size, 0);
  std::optional<std::array<uint64_t, fleet_size>> words;
  for (const Transition transition : std::span(chain.transitions, chain.transition_count)) {
    const auto add = [&](uint32_t lane, uint64_t word) HWY_ATTR {
      add_flow_rates(chain, transition, Strided<const Length>{states + lane, fleet_size}, choice_by(word),
                     Strided<double>{rates + lane, fleet_size});
    };
    if (transition.event.kind == EventKind::move) {
      add_move_rates(chain, transition, states, rates);
      continue;
    }
    if (!words && transition.event.contested())
      std::ranges::generate(words.emplace(), [&, lane = 0U]() mutable {
        return observation_word(streams.of(lane++), observation);
      });
    for (uint32_t lane = 0; lane < fleet_size; ++lane) add(lane, words ? (*words)[lane] : 0);
  }
  for (const Meter meter : window.rate_meters) {
    double sum[fleet_size] = {};
    for (const double* row = rates + meter.first * fleet_size;
         row < rates + (meter.first + meter.count) * fleet_size; row += fleet_size)
      for (uint32_t lane = 0; lane < fleet_size; ++lane) sum[lane] += row[lane];
    for (uint32_t lane = 0; lane < fleet_size; ++lane)
      kept.sums[meter.observable * fleet_size + lane] += in_units(meter, sum[lane]);
  }
}

void step_singly(const ChainView& given, const WindowView& window, const FleetStreams& streams,
                 uint32_t replicas, TimeSlice slice, const FleetWindows& kept) {
  // A local copy, which stores to the states cannot be thought to change.
  const ChainView chain = given;
  std::vector<uint32_t> words(stretch_words(chain));
  for (uint32_t lane = 0; lane < replicas; ++lane) {
    const Stream stream = streams.of(lane);
    EventBuffer events(chain.alias, stream);
    follow_window(chain, window, Strided<Length>{kept.states + lane, fleet_size}, words.data(), events,
                  stream, slice.first, slice.last, Strided<uint64_t>{kept.totals + lane, fleet_size});
  }
}

}  // namespace

void fleet_observe(const ProgramView& program, const Length* states, uint64_t* sums) {
  observe(program, states, sums);
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations,
                   const FleetWindows& kept) {
  std::unique_ptr<ByteFleet> plain;
  std::optional<RuledEvents> ruled;
  if (fleet != nullptr && observations.last > 1) {
    if (fleet->rules == nullptr) plain = make_byte_fleet(chain, *fleet, streams, kept);
    if (fleet->rules != nullptr) ruled.emplace(*fleet, streams);
  }
  const auto look = [&](uint64_t /*number*/) { kept.controls->observe(chain, kept.states); };
  const auto step = [&](uint64_t first, uint64_t last) HWY_ATTR {
    if (plain) return plain->advance({first, last});
    if (!ruled) return step_singly(chain, window, streams, replicas, {first, last}, kept);
    ShortStates states(kept.states, chain.columns, fleet->columns - chain.columns);
    step_by_rules(*fleet, *ruled, {first, last}, states, chain, kept.totals);
  };
  for (uint64_t observation = observations.first; observation < observations.last; ++observation) {
    if (observation > 0)
      with_looks((observation - 1) * window.spacing, observation * window.spacing,
                 kept.controls != nullptr ? kept.controls->view().spacing : 0, look, step);
    observe(window.program, kept.states, kept.sums);
    if (window.rate_meters.count > 0) observe_rates(chain, window, streams, observation, kept);
  }
  if (plain) plain->flush();
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(fleet_observe);
HWY_EXPORT(fleet_windows);

void fleet_observe(const ProgramView& program, const Length* states, uint64_t* sums) {
  HWY_DYNAMIC_DISPATCH(fleet_observe)(program, states, sums);
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations,
                   const FleetWindows& kept) {
  HWY_DYNAMIC_DISPATCH(fleet_windows)(chain, fleet, window, streams, replicas, observations, kept);
}

}  // namespace exactq::cpu
#endif
