#include "kernels/cpu/least_states.hpp"

#include <cstring>
#include <limits>

#include "kernels/common/searches.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/least_states.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// What runs along whole rows.
template <class Word, class Field>
class Rows {
 protected:
  using Words = hn::ScalableTag<Word>;
  using Lengths = hn::Repartition<Field, Words>;
  static constexpr bool packed = sizeof(Word) > sizeof(Field);
  static constexpr uint32_t field_max = std::numeric_limits<Field>::max();

  static HWY_INLINE Word* row(const ImplicationView& view, std::byte* table, uint32_t index) {
    constexpr size_t margin = ImplicationView::margin / sizeof(Word);
    return reinterpret_cast<Word*>(table) + margin + size_t{index} * view.stride;
  }

  /// The event's transition, on every least state.
  static HWY_INLINE void move_customer(Word* from, Word* to, uint32_t slots, const SlotQueue& source,
                                       const SlotQueue& target, Length rank, Length capacity) {
    const Words d;
    if constexpr (!packed) {
      const auto idle = Set(d, rank - 1);
      const auto full = Set(d, capacity);
      for (size_t slot = 0; slot < slots; slot += Lanes(d)) {
        const auto here = Load(d, from + slot);
        const auto there = Load(d, to + slot);
        const auto moved = Min(Min(SaturatedSub(here, idle), SaturatedSub(full, there)), Set(d, 1));
        Store(here - moved, d, from + slot);
        Store(there + moved, d, to + slot);
      }
    } else {
      // Packed lengths stay below 128, so signed comparisons do, which every target has.
      const hn::RebindToSigned<Words> ds;
      const auto source_field = Set(d, field_max << source.shift);
      const auto target_field = Set(d, field_max << target.shift);
      const auto idle = Set(ds, (rank - 1) << source.shift);
      const auto full = Set(ds, capacity << target.shift);
      const auto leaver = Set(d, 1U << source.shift);
      const auto joiner = Set(d, 1U << target.shift);
      for (size_t slot = 0; slot < slots; slot += Lanes(d)) {
        const auto here = Load(d, from + slot);
        const auto moves = RebindMask(d, And(BitCast(ds, here & source_field) > idle,
                                             BitCast(ds, Load(d, to + slot) & target_field) < full));
        Store(IfThenElse(moves, here - leaver, here), d, from + slot);
        const auto there = Load(d, to + slot);  // Loaded again, as the rows may be the same.
        Store(IfThenElse(moves, there + joiner, there), d, to + slot);
      }
    }
  }

  static Length too_large(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                          Length customers) {
    const Word* last = row(view, table, 0) + view.queues[queue].first_slot + slots;
    return gallop(slots, [&](Length count) {
      uint64_t size = 0;
      const Word* word = last - count;
      for (uint32_t left = view.rows; left > 0; --left, word += view.stride) {
        const uint32_t pairs = packed ? (*word & 0x00FF00FF) + (*word >> 8 & 0x00FF00FF) : *word;
        size += packed ? (pairs & 0xFFFF) + (pairs >> 16) : pairs;
      }
      return size > customers;
    });
  }

  static Length too_needed(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                           uint32_t others) {
    const Words d;
    const SlotQueue place = view.queues[queue];
    const Word* words = row(view, table, place.row);
    const auto field = Set(d, field_max << place.shift);
    return gallop(slots, [&](Length count) {
      const auto shorter = Set(d, (count - 1) << place.shift);
      size_t needing = 0;
      for (size_t slot = 0; slot < view.slots; slot += Lanes(d))
        needing += CountTrue(d, (Load(d, words + slot) & field) > shorter);
      return needing > others;
    });
  }

  static HWY_INLINE void shorten(Word* words, uint32_t slots, Word amount) {
    const auto lengths = BitCast(Lengths(), Set(Words(), amount));
    for (size_t slot = 0; slot < slots; slot += Lanes(Words()))
      Store(BitCast(Words(), SaturatedSub(BitCast(Lengths(), Load(Words(), words + slot)), lengths)), Words(),
            words + slot);
  }
};

/// What runs down the rows, a tile of one queue's slots at a time. `OneTile` promises that no queue has more.
template <class Word, class Field, size_t TileBytes, bool OneTile>
class Tiles : Rows<Word, Field> {
  using Base = Rows<Word, Field>;
  using Base::row;
  using Tile = hn::CappedTag<Word, TileBytes / sizeof(Word)>;
  using TileVector = hn::Vec<Tile>;
  using Fields = hn::Repartition<Field, Tile>;
  static constexpr uint32_t tile = hn::MaxLanes(Tile());

 public:
  static LeastStateOps ops() { return {reset, advance, Base::too_large, Base::too_needed, trim}; }

 private:
  static void reset(const ImplicationView& view, std::byte* table) {
    std::memset(row(view, table, 0), 0, size_t{view.rows} * view.stride * sizeof(Word));
    for (uint32_t queue = 0; queue < view.queue_count; ++queue)
      if (const SlotQueue place = view.queues[queue]; place.capacity != 0)
        restore_own(view, row(view, table, place.row), place.first_slot, last_tile(place.capacity),
                    ones_from(place.capacity - last_tile(place.capacity)));
  }

  static void advance(const ImplicationView& given, std::byte* table, std::span<const TableMove> moves) {
    // Local copies, which stores to the table cannot be thought to change.
    const ImplicationView view = given;
    for (const TableMove& move : moves) step(view, table, move);
  }

  /// Reads all that it needs first, since a store of bytes might change anything.
  static HWY_INLINE void step(const ImplicationView& view, std::byte* table, const TableMove& given) {
    const TableMove move = {given.from,         given.to,           given.rank,
                            given.source_slots, given.target_slots, given.passes};
    const SlotQueue source = view.queues[move.from];
    const SlotQueue target = view.queues[move.to];
    const Edges edges(move);
    Word* from = row(view, table, source.row);
    Word* to = row(view, table, target.row);
    Base::move_customer(from, to, view.slots, source, target, move.rank, move.target_slots + move.passes);
    merge_slots(view, row(view, table, 0) + source.first_slot, row(view, table, 0) + target.first_slot, move,
                edges);
    restore_own(view, from, source.first_slot, edges.source_last, edges.source_unused);
    restore_own(view, to, target.first_slot, edges.target_last, edges.target_unused);
  }

  static void trim(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots, Length first,
                   Length kept) {
    const Tile d;
    const SlotQueue place = view.queues[queue];
    if (first > 0) Base::shorten(row(view, table, place.row), view.slots, first << place.shift);
    const size_t stride = view.stride;
    for (uint32_t slot = 0; slot < slots; slot += tile) {
      const TileVector unused = ones_from(lesser(kept - lesser(kept, slot), tile));
      const uint32_t ahead = slot < kept ? first : 0;
      Word* words = row(view, table, 0) + place.first_slot + slot;
      for (uint32_t left = view.rows; left > 0; --left, words += stride)
        Store(AndNot(unused, LoadU(d, words + ahead)), d, words);
    }
  }

  /// The first slot of the tile that holds the last of `slots`.
  static HWY_INLINE uint32_t last_tile(Length slots) {
    return OneTile ? 0 : (greater(slots, 1U) - 1) & -tile;
  }

  static HWY_INLINE TileVector meet(TileVector a, TileVector b) {
    return BitCast(Tile(), Min(BitCast(Fields(), a), BitCast(Fields(), b)));
  }
  static HWY_INLINE TileVector join(TileVector a, TileVector b) {
    return BitCast(Tile(), Max(BitCast(Fields(), a), BitCast(Fields(), b)));
  }
  /// All ones from lane `first` on, which is at most `tile`.
  static HWY_INLINE TileVector ones_from(size_t first) {
    alignas(64) static constexpr uint64_t ramp[16] = {0,     0,     0,     0,     0,     0,     0,     0,
                                                      ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL, ~0ULL};
    TileVector ones;
    std::memcpy(static_cast<void*>(&ones), reinterpret_cast<const char*>(ramp + 8) - first * sizeof(Word),
                sizeof ones);
    return ones;
  }

  /// The tiles in which a move's slots begin and end, and masks of the lanes that matter there.
  struct Edges {
    HWY_INLINE explicit Edges(const TableMove& move)
        : first_serving(last_tile(move.rank)),
          source_last(last_tile(move.source_slots)),
          target_last(last_tile(move.target_slots + move.passes)),
          serving(ones_from(size_t{move.rank} - 1 - first_serving)),
          never_full(Set(Tile(), Word(0 - move.passes))),
          none_above(ones_from(size_t{move.source_slots} - 1 - source_last)),
          source_unused(ones_from(move.source_slots - move.passes - source_last)),
          target_unused(ones_from(move.target_slots + move.passes - target_last)),
          new_slot(ones_from(move.target_slots - target_last) ^ target_unused) {}

    uint32_t first_serving, source_last, target_last;
    TileVector serving, never_full, none_above, source_unused, target_unused, new_slot;
  };

  /// The source has v customers if it had v + 1, or v with the target full. The target has w if it
  /// had w, or w - 1 with the source serving. All ones stand for what cannot be.
  static HWY_INLINE void merge_slots(const ImplicationView& view, Word* from, Word* to, const TableMove& move,
                                     const Edges& edges) {
    const Tile d;
    const TileVector some_below = ones_from(1);
    const Word* end = from + size_t{view.rows} * view.stride;
    do {
      const TileVector if_full = Set(d, *(to + move.target_slots - 1)) | edges.never_full;
      const TileVector if_serving = Set(d, *(from + move.rank - 1));
      TileVector blocked = if_full & edges.serving;
      for (uint32_t slot = edges.first_serving; slot < edges.source_last; slot += tile, blocked = if_full)
        Store(meet(LoadU(d, from + slot + 1), join(Load(d, from + slot), blocked)), d, from + slot);
      const TileVector above =
          AndNot(edges.source_unused, LoadU(d, from + edges.source_last + 1) | edges.none_above);
      TileVector unknown = edges.new_slot;
      for (uint32_t slot = edges.target_last; slot > 0; slot -= tile, unknown = Zero(d))
        Store(meet(Load(d, to + slot) | unknown, join(LoadU(d, to + slot - 1), if_serving)), d, to + slot);
      const TileVector below = LoadU(d, to - 1) & some_below;
      Store(meet(above, join(Load(d, from + edges.source_last), blocked)), d, from + edges.source_last);
      Store(meet(Load(d, to) | unknown, join(below, if_serving)), d, to);
      to += view.stride;
    } while ((from += view.stride) != end);
  }

  /// In a queue's own row, up to the tile `last`, whose `unused` lanes stay empty.
  static HWY_INLINE void restore_own(const ImplicationView& view, Word* words, size_t first_slot,
                                     uint32_t last, TileVector unused) {
    const Tile d;
    const auto restore = [&](size_t slot, TileVector own) HWY_ATTR {
      Store(Base::packed ? join(Load(d, words + slot), own) : own, d, words + slot);
    };
    const Word* own = static_cast<const Word*>(view.own);
    for (size_t slot = first_slot; slot < first_slot + last; slot += tile)
      restore(slot, LoadU(d, own + slot));
    restore(first_slot + last, AndNot(unused, LoadU(d, own + first_slot + last)));
  }
};

template <class Word, class Field, size_t TileBytes>
LeastStateOps ops_for_tile(const ImplicationView& view) {
  if (view.widest <= hn::MaxLanes(hn::CappedTag<Word, TileBytes / sizeof(Word)>()))
    return Tiles<Word, Field, TileBytes, true>::ops();
  return Tiles<Word, Field, TileBytes, false>::ops();
}

template <class Word, class Field>
LeastStateOps ops_for_packing(const ImplicationView& view) {
  const size_t tile_bytes = view.tile * sizeof(Word);
  if constexpr (HWY_MAX_BYTES >= 64)
    if (tile_bytes >= 64) return ops_for_tile<Word, Field, 64>(view);
  if constexpr (HWY_MAX_BYTES >= 32)
    if (tile_bytes >= 32) return ops_for_tile<Word, Field, 32>(view);
  return ops_for_tile<Word, Field, 16>(view);
}

}  // namespace

void choose_ops(const ImplicationView& view, LeastStateOps& ops) {
  if (view.packing == Packing::byte) ops = ops_for_packing<uint8_t, uint8_t>(view);
  if (view.packing == Packing::half) ops = Tiles<uint16_t, uint16_t, 64, false>::ops();
#if HWY_TARGET != HWY_SCALAR
  if (view.packing == Packing::four_bytes) ops = ops_for_packing<uint32_t, uint8_t>(view);
#endif
}

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(choose_ops);

LeastStateOps least_state_ops(const ImplicationView& view) {
  LeastStateOps ops{};
  HWY_DYNAMIC_DISPATCH(choose_ops)(view, ops);
  return ops;
}

}  // namespace exactq::cpu
#endif
