#include "kernels/cpu/byte_fleet.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/byte_fleet.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// clang-format off
#include "kernels/cpu/random.inl"
#include "kernels/cpu/fleet_codes.inl"
#include "kernels/cpu/byte_events.inl"
// clang-format on

class VectorByteFleet final : public ByteFleet {
 public:
  VectorByteFleet(const ChainView& chain, const FleetView& fleet, const FleetStreams& streams,
                  const FleetWindows& kept)
      : events_(fleet, streams), chain_(chain), kept_(kept), columns_(chain.columns) {
    for (uint32_t index = 0; index < chain.columns; ++index)
      std::fill_n(columns_[index].number, fleet_size, index);
  }

  void advance(TimeSlice slice) override {
    for (uint64_t time = slice.first, stop = 0; time < slice.last; time = stop) {
      stop = lesser(slice.last, (time | (ByteEvents::times - 1)) + 1);
      events_.cover(time);
      run(time % ByteEvents::times, stop - time);
      unflushed_ += stop - time;
      if (unflushed_ >= most_unflushed) flush();
    }
  }

  void flush() override {
    for (uint32_t index = 0; index < chain_.columns; ++index) {
      const auto move = [&](auto& counts, Gauge gauge) {
        uint64_t* totals = kept_.totals + gauge_at(chain_, gauge, index) * fleet_size;
        for (uint32_t lane = 0; lane < fleet_size; ++lane) totals[lane] += counts[lane];
        std::fill_n(counts, fleet_size, 0);
      };
      move(columns_[index].length_totals, Gauge::length);
      move(columns_[index].full_totals, Gauge::full);
      move(columns_[index].departure_totals, Gauge::departures);
      move(columns_[index].loss_totals, Gauge::losses);
    }
    unflushed_ = 0;
  }

 private:
  static constexpr uint32_t most_unflushed = 1 << 15;
  static constexpr Length longest = greatest_rank + ByteEvents::times;
  static constexpr Length most_room = ByteEvents::times + 1;
  /// The sum of so many lengths, less as many times the last, fits a signed byte.
  static constexpr uint32_t half = ByteEvents::times / 2;

  using Row = uint8_t[fleet_size];

  struct alignas(64) Column {
    Row number, length, places, departures, full, sums;
    Row first_length, middle_length, first_sums;
    Short full_totals[fleet_size], departure_totals[fleet_size], loss_totals[fleet_size];
    uint32_t length_totals[fleet_size];
  };

  /// What a step finds at its source and its target.
  struct Found {
    ByteVector present;
    ByteVector no_room;
  };

  HWY_NOINLINE __attribute__((flatten)) void run(uint32_t first, uint32_t steps) {
    for (uint32_t index = 0; index < chain_.columns; ++index)
      shorten(kept_.states + index * fleet_size, chain_.capacity[index], columns_[index]);
    const uint32_t early = lesser(steps, half);
    for (uint32_t lane = 0; lane < fleet_size; lane += byte_lanes) {
      Found found = find(first, lane);
      bool any_lost = take(first, first + early, lane, found);
      for (Column& column : columns_) {
        Store(Load(Bytes(), column.length + lane), Bytes(), column.middle_length + lane);
        Store(Load(Bytes(), column.sums + lane), Bytes(), column.first_sums + lane);
      }
      any_lost |= take(first + early, first + steps, lane, found);
      if (any_lost) count_losses(first, first + steps, lane);
    }
    for (uint32_t index = 0; index < chain_.columns; ++index)
      restore(kept_.states + index * fleet_size, columns_[index], early, steps - early);
  }

  static HWY_INLINE void shorten(const Length* __restrict lengths, Length capacity,
                                 Column& __restrict column) {
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      const Length length = lesser(lengths[lane], longest);
      column.first_length[lane] = column.length[lane] = length;
      column.places[lane] = length + lesser(capacity - lengths[lane], most_room);
      column.departures[lane] = column.full[lane] = column.sums[lane] = 0;
    }
  }

  static HWY_INLINE void restore(Length* __restrict lengths, Column& __restrict column, uint8_t early,
                                 uint8_t late) {
    for (uint32_t lane = 0; lane < fleet_size; ++lane) {
      // Each half's lengths are summed against its last.
      const uint8_t middle = column.middle_length[lane];
      const uint8_t last = column.length[lane];
      const auto first_excess = int8_t(column.first_sums[lane] - early * middle);
      const auto last_excess = int8_t(column.sums[lane] - column.first_sums[lane] - late * last);
      const auto excess = int16_t(first_excess + last_excess + early * int8_t(middle - last));
      lengths[lane] += int8_t(last - column.first_length[lane]);
      column.length_totals[lane] += lengths[lane] * (early + late) + excess;
      column.full_totals[lane] += column.full[lane];
      column.departure_totals[lane] += column.departures[lane];
    }
  }

  [[nodiscard]] HWY_INLINE ByteVector source_at(uint32_t time, uint32_t lane) const {
    return AndNot(Set(Bytes(), ByteEvents::drops), Load(Bytes(), &events_.from[time][lane]));
  }

  [[nodiscard]] HWY_INLINE Found find(uint32_t time, uint32_t lane) const {
    const Bytes d;
    Found found = {Zero(d), Zero(d)};
    for (const Column& column : columns_) {
      const ByteVector number = Load(d, column.number);
      const ByteVector length = Load(d, column.length + lane);
      found.present = found.present | IfThenElseZero(source_at(time, lane) == number, length);
      found.no_room = found.no_room | IfThenElseZero(Load(d, &events_.to[time][lane]) == number,
                                                     VecFromMask(d, length == Load(d, column.places + lane)));
    }
    return found;
  }

  /// Each pass over the columns makes one step, and finds for the next. Returns whether anybody was lost.
  HWY_INLINE bool take(uint32_t first, uint32_t last, uint32_t lane, Found& found) {
    const Bytes d;
    Column* const begin = columns_.data();
    Column* const end = begin + columns_.size();
    ByteVector losing = Zero(d);
    for (uint32_t time = first; time < last; ++time) {
      const ByteVector target = Load(d, &events_.to[time][lane]);
      const ByteVector source = source_at(time, lane);
      const ByteVector idle =
          VecFromMask(d, SaturatedSub(Load(d, &events_.rank[time][lane]), found.present) != Zero(d));
      const ByteVector refused = AndNot(idle, found.no_room);
      const ByteVector blocks = VecFromMask(d, Load(d, &events_.from[time][lane]) == source);
      const ByteVector lost = AndNot(blocks, refused);
      // All ones name no column.
      const ByteVector left = source | idle | (refused & blocks);
      const ByteVector entered = target | idle | refused;
      losing = losing | lost;
      Store(Not(lost) | target, d, &lost_at_[time][lane]);
      const ByteVector next_source = source_at((time + 1) % ByteEvents::times, lane);
      const ByteVector next_target = Load(d, &events_.to[(time + 1) % ByteEvents::times][lane]);
      found = {Zero(d), Zero(d)};
      for (Column* column = begin; column != end; ++column) {
        const ByteVector number = Load(d, column->number);
        const ByteVector fall = VecFromMask(d, left == number);
        const ByteVector length = Load(d, column->length + lane) + fall - VecFromMask(d, entered == number);
        const ByteVector is_full = VecFromMask(d, length == Load(d, column->places + lane));
        found.present = found.present | IfThenElseZero(next_source == number, length);
        found.no_room = found.no_room | IfThenElseZero(next_target == number, is_full);
        Store(length, d, column->length + lane);
        Store(Load(d, column->departures + lane) - fall, d, column->departures + lane);
        Store(Load(d, column->full + lane) - is_full, d, column->full + lane);
        Store(Load(d, column->sums + lane) + length, d, column->sums + lane);
      }
    }
    return !AllTrue(d, losing == Zero(d));
  }

  HWY_INLINE void count_losses(uint32_t first, uint32_t last, uint32_t lane) {
    const Bytes d;
    for (Column& column : columns_) {
      ByteVector losses = Zero(d);
      for (uint32_t time = first; time < last; ++time)
        losses -= VecFromMask(d, Load(d, &lost_at_[time][lane]) == Load(d, column.number));
      HWY_ALIGN uint8_t counts[byte_lanes];
      Store(losses, d, counts);
      for (uint32_t next = 0; next < byte_lanes; ++next) column.loss_totals[lane + next] += counts[next];
    }
  }

  ByteEvents events_;
  alignas(64) Row lost_at_[ByteEvents::times];
  const ChainView& chain_;
  const FleetWindows& kept_;
  std::vector<Column> columns_;
  uint32_t unflushed_ = 0;
};

}  // namespace

ByteFleet* new_byte_fleet(const ChainView& chain, const FleetView& fleet, const FleetStreams& streams,
                          const FleetWindows& kept) {
  return new VectorByteFleet(chain, fleet, streams, kept);
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(new_byte_fleet);

std::unique_ptr<ByteFleet> make_byte_fleet(const ChainView& chain, const FleetView& fleet,
                                           const FleetStreams& streams, const FleetWindows& kept) {
  return std::unique_ptr<ByteFleet>(HWY_DYNAMIC_DISPATCH(new_byte_fleet)(chain, fleet, streams, kept));
}

}  // namespace exactq::cpu
#endif
