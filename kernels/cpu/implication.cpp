// The implication bound on vectors. kernels/common/implication_layout.hpp explains the table.
#include "kernels/cpu/implication.hpp"

#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/implication.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// `OneTile` promises that no queue has more slots than a vector of the tile.
template <class Word, class Field, size_t TileBytes, bool OneTile>
class Table {
  using Tile = hn::CappedTag<Word, TileBytes / sizeof(Word)>;
  using TileVector = hn::Vec<Tile>;
  using Fields = hn::Repartition<Field, Tile>;
  static constexpr uint32_t tile = hn::MaxLanes(Tile());
  static constexpr uint32_t fields = sizeof(Word) / sizeof(Field);
  static constexpr uint32_t field_max = std::numeric_limits<Field>::max();

 public:
  Table(const ImplicationView& view, void* memory)
      : view_(view),
        words_(static_cast<Word*>(memory) + ImplicationView::margin / sizeof(Word)),
        own_(static_cast<const Word*>(view.own)) {}

  void reset() const {
    std::memset(words_, 0, size_t{view_.rows} * view_.stride * sizeof(Word));
    for (uint32_t queue = 0; queue < view_.queue_count; ++queue)
      if (view_.queues[queue].capacity != 0) restore_own(view_.queues[queue]);
  }

  HWY_INLINE void step(uint32_t from, uint32_t to, Length rank) const {
    const SlotQueue source = view_.queues[from];
    const SlotQueue target = view_.queues[to];
    move_customer(source, target, rank);
    merge_slots(source, target, rank);
    restore_own(source);
    restore_own(target);
  }

  /// A slot whose least state has more than every customer is empty; the rest are the state once
  /// there are only as many as customers.
  [[nodiscard]] bool collapsed(Strided<Length> state) const {
    const Sizes d;
    size_t possible = 0;
    for (uint32_t slot = 0; slot < view_.slots && possible <= view_.customers; slot += Lanes(d))
      possible +=
          CountTrue(d, AndNot(widened(own_ + slot) == Zero(d), sizes(slot) < Set(d, view_.customers + 1)));
    if (possible != view_.customers) return false;
    for (uint32_t queue = 0; queue < view_.queue_count; ++queue) {
      const SlotQueue& slots = view_.queues[queue];
      Length length = 0;
      for (uint32_t done = 0; done == length && done < slots.capacity; done += Lanes(d))
        length += CountTrue(d, And(FirstN(d, lesser<size_t>(slots.capacity - done, Lanes(d))),
                                   sizes(slots.first_slot + done) < Set(d, view_.customers + 1)));
      state[queue] = length;
    }
    return true;
  }

 private:
  using Sizes = hn::ScalableTag<uint32_t>;

  [[nodiscard]] HWY_INLINE Word* row(uint32_t index) const { return words_ + size_t{index} * view_.stride; }
  static HWY_INLINE uint32_t last_tile(const SlotQueue& queue) {
    return OneTile ? 0 : (queue.capacity - 1) & -tile;
  }

  static HWY_INLINE TileVector meet(TileVector a, TileVector b) {
    return BitCast(Tile(), Min(BitCast(Fields(), a), BitCast(Fields(), b)));
  }
  static HWY_INLINE TileVector join(TileVector a, TileVector b) {
    return BitCast(Tile(), Max(BitCast(Fields(), a), BitCast(Fields(), b)));
  }
  /// All ones from lane `first` on, which is below `tile`.
  static HWY_INLINE TileVector ones_from(uint32_t first) {
    alignas(64) static constexpr uint64_t ramp[16] = {0,     0,     0,     0,     0,     0,     0,     0,
                                                      ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL};
    TileVector ones;
    std::memcpy(static_cast<void*>(&ones), reinterpret_cast<const char*>(ramp + 8) - first * sizeof(Word),
                sizeof ones);
    return ones;
  }

  /// The event's transition, on every least state.
  HWY_INLINE void move_customer(const SlotQueue& source, const SlotQueue& target, Length rank) const {
    Word* from = row(source.row);
    Word* to = row(target.row);
    const uint32_t slots = view_.slots;
    if constexpr (fields == 1) {
      const hn::ScalableTag<Word> d;
      const auto idle = Set(d, rank - 1);
      const auto full = Set(d, target.capacity);
      for (uint32_t slot = 0; slot < slots; slot += Lanes(d)) {
        const auto here = Load(d, from + slot);
        const auto there = Load(d, to + slot);
        const auto moved = Min(Min(SaturatedSub(here, idle), SaturatedSub(full, there)), Set(d, 1));
        Store(here - moved, d, from + slot);
        Store(there + moved, d, to + slot);
      }
    } else {
      // Packed lengths stay below 128, so signed comparisons do, which every target has.
      const hn::ScalableTag<Word> d;
      const hn::RebindToSigned<decltype(d)> ds;
      const auto source_field = Set(d, field_max << source.shift);
      const auto target_field = Set(d, field_max << target.shift);
      const auto idle = Set(ds, (rank - 1) << source.shift);
      const auto full = Set(ds, target.capacity << target.shift);
      const auto leaver = Set(d, 1U << source.shift);
      const auto joiner = Set(d, 1U << target.shift);
      for (uint32_t slot = 0; slot < slots; slot += Lanes(d)) {
        const auto here = Load(d, from + slot);
        const auto moves = RebindMask(d, And(BitCast(ds, here & source_field) > idle,
                                             BitCast(ds, Load(d, to + slot) & target_field) < full));
        Store(IfThenElse(moves, here - leaver, here), d, from + slot);
        const auto there = Load(d, to + slot);  // Loaded again, as the rows may be the same.
        Store(IfThenElse(moves, there + joiner, there), d, to + slot);
      }
    }
  }

  /// The source has v customers if it had v + 1, or v with the target full. The target has w if it
  /// had w, or w - 1 with the source serving.
  HWY_INLINE void merge_slots(const SlotQueue& source, const SlotQueue& target, Length rank) const {
    const Tile d;
    const uint32_t first_serving = OneTile ? 0 : (rank - 1) & -tile;
    const uint32_t source_last = last_tile(source);
    const uint32_t target_last = last_tile(target);
    const TileVector serving = ones_from(rank - 1 - first_serving);
    const TileVector none_above = ones_from(source.capacity - 1 - source_last);
    const TileVector some_below = tile > 1 ? ones_from(1) : Zero(d);
    const size_t stride = view_.stride;
    Word* from = words_ + source.first_slot;
    Word* to = words_ + target.first_slot;
    for (uint32_t left = view_.rows; left > 0; --left, from += stride, to += stride) {
      const TileVector if_full = Set(d, to[target.capacity - 1]);
      const TileVector if_serving = Set(d, from[rank - 1]);
      TileVector blocked = if_full & serving;
      for (uint32_t slot = first_serving; slot < source_last; slot += tile, blocked = if_full)
        Store(meet(LoadU(d, from + slot + 1), join(Load(d, from + slot), blocked)), d, from + slot);
      const TileVector above = LoadU(d, from + source_last + 1) | none_above;
      for (uint32_t slot = target_last; slot > 0; slot -= tile)
        Store(meet(Load(d, to + slot), join(LoadU(d, to + slot - 1), if_serving)), d, to + slot);
      const TileVector below = LoadU(d, to - 1) & some_below;
      Store(meet(above, join(Load(d, from + source_last), blocked)), d, from + source_last);
      Store(meet(Load(d, to), join(below, if_serving)), d, to);
    }
  }

  HWY_INLINE void restore_own(const SlotQueue& queue) const {
    const Tile d;
    Word* slots = row(queue.row) + queue.first_slot;
    for (uint32_t slot = 0; slot <= last_tile(queue); slot += tile)
      Store(join(Load(d, slots + slot), LoadU(d, own_ + queue.first_slot + slot)), d, slots + slot);
  }

  static HWY_INLINE hn::Vec<Sizes> widened(const Word* words) {
    if constexpr (sizeof(Word) == 4) {
      return LoadU(Sizes(), words);
    } else {
      return PromoteTo(Sizes(), LoadU(hn::Rebind<Word, Sizes>(), words));
    }
  }

  /// How many customers the least states of a vector of slots have.
  [[nodiscard]] HWY_INLINE hn::Vec<Sizes> sizes(uint32_t slot) const {
    const Sizes d;
    const uint32_t rows_without_carry = fields == 1 ? view_.rows : field_max / greater(view_.widest, 1U);
    auto total = Zero(d);
    for (uint32_t index = 0; index < view_.rows;) {
      auto sum = Zero(d);
      for (const uint32_t stop = lesser(view_.rows, index + rows_without_carry); index < stop; ++index)
        sum += widened(row(index) + slot);
      if constexpr (fields > 1) {
        sum = (sum & Set(d, 0x00FF00FF)) + (hn::ShiftRight<8>(sum) & Set(d, 0x00FF00FF));
        sum = (sum & Set(d, 0xFFFF)) + hn::ShiftRight<16>(sum);
      }
      total += sum;
    }
    return total;
  }

  const ImplicationView view_;
  Word* words_;
  const Word* own_;
};

template <class Least>
struct Operations {
  static void reset(const ImplicationView& view, void* memory) { Least(view, memory).reset(); }

  static void step(const ImplicationView& view, void* memory, StageMove move) {
    Least(view, memory).step(move.from, move.to, move.rank);
  }

  static void advance(const ImplicationView& view, void* memory, const Event* events,
                      std::span<const uint32_t> ids) {
    const Least table(view, memory);
    for (size_t k = ids.size(); k-- > 0;)
      table.step(events[ids[k]].from, events[ids[k]].to, events[ids[k]].rank);
  }

  static bool collapsed(const ImplicationView& view, void* memory, Strided<Length> state) {
    return Least(view, memory).collapsed(state);
  }

  static ImplicationOps all() { return {reset, step, advance, collapsed}; }
};

template <class Word, class Field, size_t TileBytes>
ImplicationOps ops_for_tile(const ImplicationView& view) {
  if (view.widest <= hn::MaxLanes(hn::CappedTag<Word, TileBytes / sizeof(Word)>()))
    return Operations<Table<Word, Field, TileBytes, true>>::all();
  return Operations<Table<Word, Field, TileBytes, false>>::all();
}

template <class Word, class Field>
ImplicationOps ops_for_packing(const ImplicationView& view) {
  const size_t tile_bytes = view.tile * sizeof(Word);
  if constexpr (HWY_MAX_BYTES >= 64)
    if (tile_bytes >= 64) return ops_for_tile<Word, Field, 64>(view);
  if constexpr (HWY_MAX_BYTES >= 32)
    if (tile_bytes >= 32) return ops_for_tile<Word, Field, 32>(view);
  return ops_for_tile<Word, Field, 16>(view);
}

}  // namespace

void choose_ops(const ImplicationView& view, ImplicationOps& ops) {
  if (view.packing == Packing::byte) ops = ops_for_packing<uint8_t, uint8_t>(view);
  if (view.packing == Packing::half) ops = Operations<Table<uint16_t, uint16_t, 64, false>>::all();
#if HWY_TARGET != HWY_SCALAR
  if (view.packing == Packing::four_bytes) ops = ops_for_packing<uint32_t, uint8_t>(view);
#endif
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(choose_ops);

ImplicationOps implication_ops(const ImplicationView& view) {
  ImplicationOps ops{};
  HWY_DYNAMIC_DISPATCH(choose_ops)(view, ops);
  return ops;
}

namespace {

class ImplicationBound final : public Bound {
 public:
  ImplicationBound(const ChainView& chain, const ImplicationView& view)
      : events_(chain.events), view_(view), ops_(implication_ops(view)) {}

  [[nodiscard]] size_t bytes() const override { return view_.bytes(); }
  void reset(void* memory) const override { ops_.reset(view_, memory); }
  void advance(void* memory, const PastEvents& events) const override {
    ops_.advance(view_, memory, events_, events.ids);
  }
  bool collapsed(void* memory, Length* state) const override {
    return ops_.collapsed(view_, memory, {state, 1});
  }
  [[nodiscard]] uint32_t check_interval() const override { return view_.check_interval(); }

 private:
  const Event* events_;
  ImplicationView view_;
  ImplicationOps ops_;
};

}  // namespace

std::unique_ptr<Bound> implication_bound(const ChainView& chain, const ImplicationView& view) {
  return std::make_unique<ImplicationBound>(chain, view);
}

}  // namespace exactq::cpu
#endif
