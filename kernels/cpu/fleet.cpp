#include "kernels/cpu/fleet.hpp"

#include <cstring>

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

using WordMask = hn::Mask<Words>;

/// The fleet's events for 32 times.
class Codes {
 public:
  static constexpr uint32_t times = 32;

  Codes(const FleetView& fleet, const FleetStreams& streams)
      : pick_(fleet.alias), alias_(fleet.alias), streams_(streams), philox_(streams.seed) {
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      index_low_[lane] = uint32_t(streams.index[lane]);
      index_high_[lane] = uint32_t(streams.index[lane] >> 32);
    }
  }

  /// Draws the 32 that hold `time`, unless it has them.
  HWY_INLINE void cover(uint64_t time) {
    if (time / times != group_) draw(time / times);
  }

  [[nodiscard]] HWY_INLINE WordVector at(uint64_t time, uint32_t lane) const {
    return Load(Words(), &codes_[time % times][lane]);
  }

 private:
  HWY_NOINLINE void draw(uint64_t group) {
    const Words d;
    group_ = group;
    const VectorAlias pick = pick_;
    WordVector margin = VectorAlias::full_margin();
    for (uint32_t step = 0; step < times; step += 4) {
      const uint64_t number = (group * times + step) / 4;
      for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
        const BlockVector high =
            philox_({Set(d, uint32_t(number)), Set(d, streams_.of(0).channel(number, Part::high)),
                     Load(d, index_low_ + lane), Load(d, index_high_ + lane)});
        Store(pick(high.a, margin), d, &codes_[step][lane]);
        Store(pick(high.b, margin), d, &codes_[step + 1][lane]);
        Store(pick(high.c, margin), d, &codes_[step + 2][lane]);
        Store(pick(high.d, margin), d, &codes_[step + 3][lane]);
      }
    }
    if (VectorAlias::settled(margin)) return;
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      EventReader reader(alias_, streams_.of(lane));
      for (uint32_t step = 0; step < times; ++step) codes_[step][lane] = reader(group * times + step);
    }
  }

  alignas(64) uint32_t codes_[times][fleet_size];
  alignas(64) uint32_t index_low_[fleet_size];
  alignas(64) uint32_t index_high_[fleet_size];
  VectorAlias pick_;
  AliasView alias_;
  const FleetStreams& streams_;
  VectorPhilox philox_;
  uint64_t group_ = end_of_time;
};

/// Applies a vector of codes. With `Columns` it finds each lane's queues by comparing with every
/// column, which beats a gather and a scatter up to about eight; with 0 it uses those.
template <uint32_t Columns>
class Stepper {
 public:
  explicit Stepper(const FleetView& fleet) : limits_(fleet.limit, fleet.columns + 1) {}

  /// Steps each of `states` in the lanes that are `active`; returns where the last lost a customer.
  template <class... States>
  HWY_INLINE WordMask operator()(WordVector code, WordMask active, States... states) const {
    const Words d;
    const Move move = {code & Set(d, 0xFF), hn::ShiftRight<FleetCode::to_shift>(code) & Set(d, 0xFF),
                       hn::ShiftRight<FleetCode::rank_shift>(code), active,
                       TestBit(code, Set(d, FleetCode::drops))};
    const WordVector limit = limits_(move.to);
    WordMask taken = active;
    ((taken = step(move, limit, states)), ...);
    return taken;
  }

 private:
  struct Move {
    WordVector from;
    WordVector to;
    WordVector rank;
    WordMask active;
    WordMask drops;
  };

  static HWY_INLINE WordMask step(const Move& move, WordVector limit, Length* x) {
    const Words d;
    const hn::RebindToSigned<Words> ds;
    const WordVector one = Set(d, 1);
    const auto cell = [&](WordVector column) { return BitCast(ds, hn::ShiftLeft<5>(column) + Iota(d, 0)); };
    static_assert(fleet_size == 1 << 5);
    WordVector here = Zero(d);
    WordVector there = Zero(d);
    if constexpr (Columns == 0) {
      here = GatherIndex(d, x, cell(move.from));
      there = GatherIndex(d, x, cell(move.to));
    }
#pragma GCC unroll 8
    for (uint32_t column = 0; column != Columns; ++column) {
      here = IfThenElse(move.from == Set(d, column), Load(d, x + column * fleet_size), here);
      there = IfThenElse(move.to == Set(d, column), Load(d, x + column * fleet_size), there);
    }
    const WordMask serving = AndNot(here < move.rank, move.active);
    const WordMask given = AndNot(there > limit, serving);
    const WordMask taken = Or(given, And(serving, move.drops));
    const WordVector left = IfThenElse(taken, here - one, here);
    const WordVector joined = IfThenElse(given, there + one, there);
    if constexpr (Columns == 0) {
      ScatterIndex(left, d, x, cell(move.from));
      ScatterIndex(joined, d, x, cell(move.to));
    }
#pragma GCC unroll 8
    for (uint32_t column = 0; column != Columns; ++column) {
      const WordVector length =
          IfThenElse(move.from == Set(d, column), left, Load(d, x + column * fleet_size));
      Store(IfThenElse(move.to == Set(d, column), joined, length), d, x + column * fleet_size);
    }
    return taken;
  }

  Lookup limits_;
};

/// Calls `Task::run<Columns>` for the fleet's size.
template <class Task, class... Arguments>
void run_sized(const FleetView& fleet, Arguments&... arguments) {
  constexpr bool wide = word_lanes >= 4;
  switch (wide ? fleet.columns : 0) {
    case 1: return Task::template run<wide ? 1 : 0>(fleet, arguments...);
    case 2: return Task::template run<wide ? 2 : 0>(fleet, arguments...);
    case 3: return Task::template run<wide ? 3 : 0>(fleet, arguments...);
    case 4: return Task::template run<wide ? 4 : 0>(fleet, arguments...);
    case 5: return Task::template run<wide ? 5 : 0>(fleet, arguments...);
    case 6: return Task::template run<wide ? 6 : 0>(fleet, arguments...);
    case 7: return Task::template run<wide ? 7 : 0>(fleet, arguments...);
    case 8: return Task::template run<wide ? 8 : 0>(fleet, arguments...);
    default: return Task::template run<0>(fleet, arguments...);
  }
}

HWY_INLINE WordMask every_lane() { return Zero(Words()) == Zero(Words()); }

struct Backward {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, Length* states, uint32_t* fired) {
    const Words d;
    const Stepper<Columns> step(fleet);
    for (uint64_t time = slice.first; time < slice.last; ++time) {
      codes.cover(time);
      uint32_t* bits = fired + time / 32 * fleet_size;
      for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
        const WordMask taken = step(codes.at(time, lane), every_lane(), states + lane);
        const WordVector earlier = time % 32 == 0 ? Zero(d) : LoadU(d, bits + lane);
        StoreU(earlier | IfThenElseZero(taken, Set(d, 1U << (time % 32))), d, bits + lane);
      }
    }
  }
};

struct Envelope {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, const uint32_t* fired, Length* lower,
                  Length* upper) {
    const Words d;
    const Stepper<Columns> step(fleet);
    for (uint64_t time = slice.last; time-- > slice.first;) {
      codes.cover(time);
      for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes) {
        const WordMask active = fired == nullptr ? every_lane()
                                                 : TestBit(LoadU(d, fired + time / 32 * fleet_size + lane),
                                                           Set(d, 1U << (time % 32)));
        step(codes.at(time, lane), active, lower + lane, upper + lane);
      }
    }
  }
};

struct Onward {
  template <uint32_t Columns>
  static void run(const FleetView& fleet, Codes& codes, TimeSlice slice, Length* states) {
    const Stepper<Columns> step(fleet);
    for (uint64_t time = slice.first; time < slice.last; ++time) {
      codes.cover(time);
      for (uint32_t lane = 0; lane < fleet_size; lane += word_lanes)
        step(codes.at(time, lane), every_lane(), states + lane);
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

void step_singly(const ChainView& chain, const FleetStreams& streams, uint32_t replicas, TimeSlice slice,
                 Length* states) {
  for (uint32_t lane = 0; lane < replicas; ++lane) {
    const Stream stream = streams.of(lane);
    EventBuffer buffer(chain.alias, stream);
    for (uint64_t time = slice.first; time < slice.last;) {
      const uint64_t stop = lesser(slice.last, round_up<uint64_t>(time + 1, EventBuffer::capacity));
      for (const uint32_t id : buffer.between(time, stop))
        apply(chain, chain.events[id], Strided<Length>{states + lane, fleet_size}, stream, time++);
    }
  }
}

}  // namespace

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  Codes codes(fleet, streams);
  run_sized<Backward>(fleet, codes, slice, states, fired);
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  Codes codes(fleet, streams);
  run_sized<Envelope>(fleet, codes, slice, fired, lower, upper);
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations, Length* states,
                   uint64_t* sums) {
  const FleetView unused = {chain.alias, nullptr, 0};
  Codes codes(fleet != nullptr ? *fleet : unused, streams);
  for (uint64_t observation = observations.first; observation < observations.last; ++observation) {
    if (observation > 0) {
      TimeSlice slice = {(observation - 1) * window.spacing, observation * window.spacing};
      if (fleet != nullptr) {
        run_sized<Onward>(*fleet, codes, slice, states);
      } else {
        step_singly(chain, streams, replicas, slice, states);
      }
    }
    observe(window.program, states, sums);
  }
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(fleet_backward);
HWY_EXPORT(fleet_envelope);
HWY_EXPORT(fleet_windows);

void fleet_backward(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice, Length* states,
                    uint32_t* fired) {
  HWY_DYNAMIC_DISPATCH(fleet_backward)(fleet, streams, slice, states, fired);
}

void fleet_envelope(const FleetView& fleet, const FleetStreams& streams, TimeSlice slice,
                    const uint32_t* fired, Length* lower, Length* upper) {
  HWY_DYNAMIC_DISPATCH(fleet_envelope)(fleet, streams, slice, fired, lower, upper);
}

void fleet_windows(const ChainView& chain, const FleetView* fleet, const WindowView& window,
                   const FleetStreams& streams, uint32_t replicas, TimeSlice observations, Length* states,
                   uint64_t* sums) {
  HWY_DYNAMIC_DISPATCH(fleet_windows)(chain, fleet, window, streams, replicas, observations, states, sums);
}

}  // namespace exactq::cpu
#endif
