#include "kernels/cpu/slot_order.hpp"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/slot_order.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace exactq::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// The slots in doubt have the numbers from 0, in any order. Word [block][slot] has a bit for each of 32
/// slots that this one implies, itself included. Each queue lists its own, the first to be taken first.
class SlotOrder {
  using Words = hn::ScalableTag<uint32_t>;

 public:
  HWY_INLINE SlotOrder(const ImplicationView& view, std::byte* table)
      : queues_(view.queues),
        stride_(view.stride),
        size_(reinterpret_cast<uint32_t*>(table + ImplicationView::margin)),
        lists_(size_ + stride_),
        implied_(lists_ + stride_),
        implying_(implied_ + stride_),
        bits_(implying_ + stride_) {}

  static LeastStateOps ops() { return {reset, advance, too_large, too_needed, trim}; }

 private:
  static void reset(const ImplicationView& view, std::byte* table) {
    const SlotOrder order(view, table);
    std::fill_n(order.size_, size_t{view.rows} * view.stride, 0);
    *order.size_ = view.slots;
    for (const SlotQueue& queue : std::span(view.queues, view.queue_count)) {
      for (uint32_t place = 0; place < queue.capacity; ++place) {
        const uint32_t slot = queue.first_slot + place;
        order.lists_[slot] = slot;
        order.implied_[slot] = place + 1;
        order.implying_[slot] = queue.capacity - place;
        for (uint32_t lower = queue.first_slot; lower <= slot; ++lower)
          order.column(lower)[slot] |= bit(lower);
      }
    }
  }

  /// The serving slot and the target's last trade places, unless both are taken or both empty. Then each
  /// sinks to its place in the other's queue.
  static void advance(const ImplicationView& view, std::byte* table, std::span<const TableMove> moves) {
    const SlotOrder order(view, table);
    for (const TableMove move : moves) {
      uint32_t* from = order.list(move.from) + move.rank - 1;
      uint32_t* to = order.list(move.to);
      const uint32_t behind = move.source_slots - move.rank;
      uint32_t leaving = *from;
      if (move.passes != 0) {
        for (uint32_t place = 0; place < behind; ++place) from[place] = from[place + 1];
        order.insert_from_above(to, move.target_slots, leaving);
        continue;
      }
      uint32_t staying = to[move.target_slots - 1];
      order.sort(leaving, staying);
      order.insert_from_above(to, move.target_slots - 1, leaving);
      order.insert_from_below(from, behind, staying);
    }
  }

  static Length too_large(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                          Length customers) {
    const SlotOrder order(view, table);
    Length count = 0;
    while (count < slots && order.implied_[order.list(queue)[slots - 1 - count]] > customers) ++count;
    return count;
  }

  static Length too_needed(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                           uint32_t others) {
    const SlotOrder order(view, table);
    Length count = 0;
    while (count < slots && order.implying_[order.list(queue)[count]] > others) ++count;
    return count;
  }

  static void trim(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots, Length first,
                   Length kept) {
    const SlotOrder order(view, table);
    uint32_t* list = order.list(queue);
    for (uint32_t place = 0; place < slots; ++place)
      if (place - first >= kept) order.remove(list[place]);
    std::copy(list + first, list + first + kept, list);
  }

  static HWY_INLINE uint32_t bit(uint32_t slot) { return 1U << slot % 32; }
  [[nodiscard]] HWY_INLINE uint32_t* list(uint32_t queue) const { return lists_ + queues_[queue].first_slot; }
  /// By slot: the word that has the bit of this one.
  [[nodiscard]] HWY_INLINE uint32_t* column(uint32_t slot) const { return bits_ + slot / 32 * stride_; }
  [[nodiscard]] HWY_INLINE bool implies(uint32_t slot, uint32_t other) const {
    return (column(other)[slot] & bit(other)) != 0;
  }

  /// Makes `either` a slot that is taken if one of the two was, and `both` one that is if both were. Returns
  /// whether `both` implied it already.
  HWY_INLINE bool sort(uint32_t& either, uint32_t& both) const {
    if (implies(both, either)) return true;
    if (implies(either, both)) {
      std::swap(either, both);
    } else {
      compare(either, both);
    }
    return false;
  }

  /// Into a list of `count`, which has room for one more after them,
  HWY_INLINE void insert_from_above(uint32_t* list, uint32_t count, uint32_t slot) const {
    for (; count > 0; --count) {
      uint32_t lower = list[count - 1];
      const bool settled = sort(lower, slot);
      list[count] = slot;
      if (settled) return;
      slot = lower;
    }
    list[0] = slot;
  }

  /// or before them.
  HWY_INLINE void insert_from_below(uint32_t* list, uint32_t count, uint32_t slot) const {
    for (; count > 0; --count, ++list) {
      uint32_t higher = list[1];
      const bool settled = sort(slot, higher);
      list[0] = slot;
      if (settled) return;
      slot = higher;
    }
    list[0] = slot;
  }

  /// Sorts a bit of each of `size` words with a bit, no lower, of as many others. Returns how many it
  /// swapped.
  template <bool HigherGains>
  static HWY_INLINE uint32_t swap_between(uint32_t* lower, uint32_t* higher, uint32_t low, uint32_t high,
                                          uint32_t size) {
    const Words d;
    const auto distance = Set(d, high - low);
    const auto own = Set(d, 1U << low);
    const auto place = Set(d, low);
    auto swaps = Zero(d);
#pragma GCC unroll 2
    for (size_t slot = 0; slot < size; slot += Lanes(d)) {
      const auto one = Load(d, lower + slot);
      const auto two = Load(d, higher + slot);
      const auto swap = (HigherGains ? AndNot(two >> distance, one) : AndNot(one, two >> distance)) & own;
      Store(one ^ swap, d, lower + slot);
      Store(two ^ (swap << distance), d, higher + slot);
      swaps += swap >> place;
    }
    return GetLane(SumOfLanes(d, swaps));
  }

  static HWY_INLINE uint32_t swap_within(uint32_t* words, uint32_t gaining, uint32_t losing, uint32_t size) {
    const Words d;
    const auto pair = Set(d, 1U << gaining | 1U << losing);
    auto swaps = Zero(d);
    for (size_t slot = 0; slot < size; slot += Lanes(d)) {
      const auto swap = VecFromMask(d, (Load(d, words + slot) & pair) == Set(d, 1U << losing));
      Store(Load(d, words + slot) ^ (swap & pair), d, words + slot);
      swaps -= swap;
    }
    return GetLane(SumOfLanes(d, swaps));
  }

  /// `sort`, for two slots of which neither is known to imply the other.
  HWY_NOINLINE void compare(uint32_t either, uint32_t both) const {
    const uint32_t size = *size_;
    const size_t stride = stride_;
    uint32_t* const first = column(either);
    uint32_t* const second = column(both);
    const uint32_t swapped = first == second ? swap_within(first, either % 32, both % 32, size)
                             : either % 32 < both % 32
                                 ? swap_between<false>(first, second, either % 32, both % 32, size)
                                 : swap_between<true>(second, first, both % 32, either % 32, size);
    uint32_t moved = 0;
    for (uint32_t *words = bits_, *end = column(size + 31); words != end; words += stride) {
      const uint32_t extra = words[either] & ~words[both];
      words[either] ^= extra;
      words[both] ^= extra;
      moved += std::popcount(extra);
    }
    second[both] |= bit(both);
    implied_[either] -= moved;
    implied_[both] += moved + 1;
    implying_[either] += swapped;
    implying_[both] -= swapped - 1;
  }

  /// The last slot takes its number.
  void remove(uint32_t slot) const {
    const Words d;
    const uint32_t last = --*size_;
    uint32_t* const own = column(slot);
    uint32_t* const other = column(last);
    for (uint32_t row = 0; row <= last; row += Lanes(d)) {
      const auto words = Load(d, own + row);
      Store(Load(d, implied_ + row) + VecFromMask(d, TestBit(words, Set(d, bit(slot)))), d, implied_ + row);
      const auto taken = IfThenElseZero(TestBit(Load(d, other + row), Set(d, bit(last))), Set(d, bit(slot)));
      Store(AndNot(Set(d, bit(slot)), words) | taken, d, own + row);
      Store(AndNot(Set(d, bit(last)), Load(d, other + row)), d, other + row);
    }
    implied_[slot] = implied_[last];
    implying_[slot] = implying_[last];
    for (uint32_t first = 0; first <= last; first += 32) {
      uint32_t* words = column(first);
      for (uint32_t left = words[slot]; left != 0; left &= left - 1)
        --implying_[first + std::countr_zero(left)];
      words[slot] = words[last];
      words[last] = 0;
    }
    for (size_t place = 0; place < stride_; place += Lanes(d)) {
      const auto numbers = Load(d, lists_ + place);
      Store(IfThenElse(numbers == Set(d, last), Set(d, slot), numbers), d, lists_ + place);
    }
  }

  const SlotQueue* queues_;
  size_t stride_;
  uint32_t* size_;
  uint32_t* lists_;
  uint32_t* implied_;   ///< By slot: how many it implies,
  uint32_t* implying_;  ///< and how many imply it.
  uint32_t* bits_;
};

}  // namespace

void choose_order_ops(LeastStateOps& ops) { ops = SlotOrder::ops(); }

}  // namespace exactq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace exactq::cpu {

HWY_EXPORT(choose_order_ops);

LeastStateOps slot_order_ops() {
  LeastStateOps ops{};
  HWY_DYNAMIC_DISPATCH(choose_order_ops)(ops);
  return ops;
}

}  // namespace exactq::cpu
#endif
