#include "kernels/cpu/fleet.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "kernels/common/window.hpp"
#include "kernels/cpu/controls.hpp"
#include "kernels/cpu/innovations.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/fleet.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
#include "kernels/cpu/random.inl"

using Shorts = hn::ScalableTag<Short>;
using ShortVector = hn::Vec<Shorts>;

constexpr uint32_t short_lanes = hn::MaxLanes(Shorts());

/// The fleet's events for 32 times.
class Codes {
 public:
  static constexpr uint32_t times = 32;

  Codes(const AliasView& alias, const FleetStreams& streams)
      : alias_(alias), streams_(streams), philox_(streams.seed) {
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      index_low_[lane] = uint32_t(streams.index[lane]);
      index_high_[lane] = uint32_t(streams.index[lane] >> 32);
    }
    with_vector_alias(alias, [this](const auto& pick) { draw_ = [this, pick] { draw(pick); }; });
  }

  /// Draws the 32 that hold `time`, unless it has them.
  HWY_INLINE void cover(uint64_t time) {
    if (time / times == group_) return;
    group_ = time / times;
    draw_();
  }

  [[nodiscard]] HWY_INLINE ShortVector at(uint64_t time, uint32_t lane) const {
    return Load(Shorts(), &codes_[time % times][lane]);
  }

 private:
  template <class Pick>
  HWY_NOINLINE __attribute__((flatten)) void draw(const Pick& pick) {
    const Words d;
    const bool short_parts = alias_.takes_short_parts(streams_.of(0));
    constexpr uint32_t together = word_lanes == 16 ? 2 : 1;  // Only AVX-512 has the registers.
    const uint32_t blocks = times / (short_parts ? 8 : 4);
    for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
      WordVector margin = full_margin();
      Short* place = &codes_[0][lane];
      const auto store = [&](WordVector high) HWY_ATTR {
        const hn::Rebind<Short, Words> narrow;
        Store(DemoteTo(narrow, BitCast(hn::RebindToSigned<Words>(), pick(high, margin))), narrow, place);
        place += fleet_size;
      };
      for (uint64_t number = group_ * blocks, last = number + blocks; number < last; number += together) {
        BlockVector drawn[together];
        for (uint32_t k = 0; k < together; ++k)
          drawn[k] = {Set(d, uint32_t(number + k)), Set(d, streams_.of(0).channel(number, Part::high)),
                      Load(d, index_low_ + lane), Load(d, index_high_ + lane)};
        philox_(drawn);
#pragma GCC unroll 2
        for (const BlockVector& high : drawn) {
          const WordVector words[] = {high.a, high.b, high.c, high.d};
#pragma GCC unroll 4
          for (const WordVector word : words) store(word);
          if (!short_parts) continue;
#pragma GCC unroll 4
          for (const WordVector word : words) store(hn::ShiftLeft<16>(word));
        }
      }
      for_ties(margin, short_parts, [&](uint32_t tied) { draw_singly(lane + tied); });
    }
  }

  HWY_NOINLINE void draw_singly(uint32_t lane) {
    EventReader reader(alias_, streams_.of(lane));
    for (uint32_t step = 0; step < times; ++step) codes_[step][lane] = Short(reader(group_ * times + step));
  }

  alignas(64) Short codes_[times][fleet_size];
  alignas(64) uint32_t index_low_[fleet_size];
  alignas(64) uint32_t index_high_[fleet_size];
  AliasView alias_;
  const FleetStreams& streams_;
  VectorPhilox philox_;
  std::function<void()> draw_;
  uint64_t group_ = end_of_time;
};

/// A copy of the fleet's states in lanes of 16 bits, which goes back when it ends.
class ShortStates {
 public:
  /// Scratch, which is a copy of nothing.
  ShortStates() = default;
  ShortStates(Length* states, uint32_t columns) : states_(states), size_(columns * fleet_size) {
    for (size_t entry = 0; entry < size_; ++entry) lengths_[entry] = Short(states[entry]);
  }
  ShortStates(const ShortStates&) = delete;
  ~ShortStates() {
    for (size_t entry = 0; entry < size_; ++entry) states_[entry] = lengths_[entry];
  }

  Short* at(uint32_t column, uint32_t lane) { return lengths_ + column * fleet_size + lane; }

 private:
  alignas(64) Short lengths_[FleetCode::max_columns * fleet_size];
  Length* states_ = nullptr;
  size_t size_ = 0;
};

/// Applies vectors of codes. It finds each lane's queues by comparing with every column, which beats a
/// gather and a scatter. A number of `Columns` other than 0 lets the lengths stay in registers.
template <uint32_t Columns>
class Stepper {
  static constexpr uint32_t most = Columns != 0 ? Columns : FleetCode::max_columns;

 public:
  struct Lengths {
    ShortVector of[most];
  };

  HWY_INLINE explicit Stepper(const FleetView& fleet) : columns_(fleet.columns), code_(columns()) {
    const Shorts d;
    for (uint32_t column = 0; column < columns(); ++column) {
      sources_[column] = Set(d, column << 1);
      targets_[column] = Set(d, column << code_.to_shift);
      places_[column] = Set(d, fleet.places[column]);
    }
  }

  HWY_INLINE void load(ShortStates& states, uint32_t lane, Lengths& x) const {
    for (uint32_t column = 0; column < columns(); ++column)
      x.of[column] = Load(Shorts(), states.at(column, lane));
  }
  HWY_INLINE void store(const Lengths& x, ShortStates& states, uint32_t lane) const {
    for (uint32_t column = 0; column < columns(); ++column)
      Store(x.of[column], Shorts(), states.at(column, lane));
  }

  /// Returns 1 in the lanes where the source lost a customer. Those where `active` is 0 do nothing; it is
  /// otherwise 1. `offers` counts by column those who entered, and in its high byte those who were lost.
  template <bool Counts = false>
  HWY_INLINE ShortVector take(ShortVector code, ShortVector active, Lengths& x,
                              Lengths* offers = nullptr) const {
    const Shorts d;
    const ShortVector from = code & Set(d, (1U << code_.to_shift) - 2);
    const ShortVector to = code & Set(d, (1U << code_.rank_shift) - (1U << code_.to_shift));
    ShortVector here = Zero(d);
    ShortVector room = active;
    for (uint32_t column = 0; column < columns(); ++column) {
      here = IfThenElse(from == sources_[column], x.of[column], here);
      room = IfThenElse(to == targets_[column], places_[column] - x.of[column], room);
    }
    const ShortVector lacking = SaturatedSub(ShiftRightSame(code, int(code_.rank_shift)), here);
    const ShortVector serving = SaturatedSub(active, lacking);
    const ShortVector given = Min(serving, room);
    const ShortVector taken = given | (serving & code);
    const ShortVector offered = given | hn::ShiftLeft<8>(taken - given);
    for (uint32_t column = 0; column < columns(); ++column) {
      const ShortVector left = IfThenElse(from == sources_[column], x.of[column] - taken, x.of[column]);
      const auto targeted = to == targets_[column];
      x.of[column] = IfThenElse(targeted, left + given, left);
      if constexpr (Counts) offers->of[column] = add_where(targeted, offers->of[column], offered);
    }
    return taken;
  }

  HWY_INLINE void count_full(const Lengths& x, Lengths& times) const {
    for (uint32_t column = 0; column < columns(); ++column)
      times.of[column] = add_where(x.of[column] == places_[column], times.of[column], Set(Shorts(), 1));
  }

  [[nodiscard]] HWY_INLINE uint32_t columns() const { return Columns != 0 ? Columns : columns_; }

 private:
  /// Only AVX-512 adds under a mask; elsewhere a blend costs more than an AND.
  static HWY_INLINE ShortVector add_where(hn::Mask<Shorts> mask, ShortVector sum, ShortVector more) {
    return short_lanes == 32 ? IfThenElse(mask, sum + more, sum) : sum + IfThenElseZero(mask, more);
  }

  uint32_t columns_;
  FleetCode code_;
  ShortVector sources_[most];
  ShortVector targets_[most];
  ShortVector places_[most];
};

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
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, ShortStates& states, Short* fired) {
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

struct Onward {
  /// Adds to `totals` as follow_window does, in stretches whose counts fit a byte. A stretch's sums of
  /// lengths wrap at 16 bits, but lie so near the last length times the steps that they can be told.
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, ShortStates& states,
                  const ChainView& chain, uint64_t* totals) {
    constexpr uint64_t longest_stretch = 255;
    const Stepper<Columns> step(fleet);
    typename Stepper<Columns>::Lengths x;
    typename Stepper<Columns>::Lengths lengths;
    typename Stepper<Columns>::Lengths offers;
    typename Stepper<Columns>::Lengths full;
    ShortStates kept_lengths;
    ShortStates kept_offers;
    ShortStates kept_full;
    const size_t entries = step.columns() * fleet_size;
    const auto total = [&](Gauge gauge) { return totals + gauge_at(chain, gauge, 0) * fleet_size; };
    // Those who left are those who were there or entered, less those who are there at the end.
    uint64_t* __restrict departures = total(Gauge::departures);
    for (size_t entry = 0; entry < entries; ++entry) departures[entry] += states.at(0, 0)[entry];
    for (uint64_t time = slice.first; time < slice.last;) {
      const auto steps = Short(lesser(slice.last - time, longest_stretch));
      for (ShortStates* kept : {&kept_lengths, &kept_offers, &kept_full})
        std::fill_n(kept->at(0, 0), entries, 0);
      for (uint64_t last = time + steps, stop = 0; time < last; time = stop) {
        stop = lesser(last, (time | (Codes::times - 1)) + 1);
        codes.cover(time);
        for (uint32_t lane = 0; lane < fleet_size; lane += short_lanes) {
          step.load(states, lane, x);
          step.load(kept_lengths, lane, lengths);
          step.load(kept_offers, lane, offers);
          step.load(kept_full, lane, full);
          for (uint64_t now = time; now < stop; ++now) {
            step.template take<true>(codes.at(now, lane), Set(Shorts(), 1), x, &offers);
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
      add(total(Gauge::full), [&](size_t entry) { return kept_full.at(0, 0)[entry]; });
      add(total(Gauge::length), [&](size_t entry) {
        const int32_t level = states.at(0, 0)[entry] * steps;
        return uint32_t(level + int16_t(kept_lengths.at(0, 0)[entry] - level));
      });
    }
    for (size_t entry = 0; entry < entries; ++entry) departures[entry] -= states.at(0, 0)[entry];
  }
};

struct Envelope {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, const Short* fired,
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

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  run_sized<Backward>(fleet, Codes(fleet.alias, streams), slice, ShortStates(states, fleet.columns),
                      reinterpret_cast<Short*>(fired));
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  run_sized<Envelope>(fleet, Codes(fleet.alias, streams), slice, reinterpret_cast<const Short*>(fired),
                      ShortStates(lower, fleet.columns), ShortStates(upper, fleet.columns));
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations,
                   const FleetWindows& kept) {
  Codes codes(fleet != nullptr ? fleet->alias : chain.alias, streams);
  const auto look = [&](uint64_t /*number*/) { kept.controls->observe(chain, kept.states); };
  const auto step = [&](uint64_t first, uint64_t last) HWY_ATTR {
    if (fleet == nullptr) return step_singly(chain, window, streams, replicas, {first, last}, kept);
    run_sized<Onward>(*fleet, codes, TimeSlice{first, last}, ShortStates(kept.states, fleet->columns), chain,
                      kept.totals);
  };
  for (uint64_t observation = observations.first; observation < observations.last; ++observation) {
    if (observation > 0)
      with_looks((observation - 1) * window.spacing, observation * window.spacing,
                 kept.controls != nullptr ? kept.controls->view().spacing : 0, look, step);
    observe(window.program, kept.states, kept.sums);
    if (window.rate_meters.count > 0) observe_rates(chain, window, streams, observation, kept);
  }
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(fleet_backward);
HWY_EXPORT(fleet_envelope);
HWY_EXPORT(fleet_observe);
HWY_EXPORT(fleet_windows);

void fleet_observe(const ProgramView& program, const Length* states, uint64_t* sums) {
  HWY_DYNAMIC_DISPATCH(fleet_observe)(program, states, sums);
}

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  HWY_DYNAMIC_DISPATCH(fleet_backward)(fleet, streams, slice, states, fired);
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  HWY_DYNAMIC_DISPATCH(fleet_envelope)(fleet, streams, slice, fired, lower, upper);
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations,
                   const FleetWindows& kept) {
  HWY_DYNAMIC_DISPATCH(fleet_windows)(chain, fleet, window, streams, replicas, observations, kept);
}

}  // namespace exactq::cpu
#endif
