// The implication bound, kept only for the slots still in doubt. docs/methods.md gives the argument.
//
// Each queue has a least and a greatest length. An event that moves a customer at all of those lengths,
// or at none, only shifts them; and once the first slots are decided, that is most events.
#pragma once

#include "kernels/cpu/bound.hpp"
#include "kernels/cpu/least_states.hpp"

namespace exactq::cpu {

/// A queue's least length in the low half, and its greatest in the high.
using Span = uint64_t;

/// An event as two sums, which set the top bit of each half of a span that is serving, or that has room.
struct SpanEvent {
  static constexpr Span both = Span{1} << 32 | 1;
  static constexpr Span tops = both << 31;

  /// `limit` is the greatest length at which the target has room.
  SpanEvent(uint32_t source, uint32_t target, Length rank, Length limit)
      : from(source), to(target), serving(tops - rank * both), room(tops + limit * both) {}
  explicit SpanEvent(const Event& event) : SpanEvent(event.from, event.to, event.rank, event.limit) {}

  uint32_t from;
  uint32_t to;
  Span serving;  ///< Plus the source's span.
  Span room;     ///< Less the target's.
};

class Implication {
 public:
  Implication(const ImplicationView& view, Deciding deciding);

  [[nodiscard]] size_t bytes() const { return table_offset_ + view_.bytes(); }
  void reset(std::byte* memory) const;
  bool collapsed(std::byte* memory, Strided<Length> state) const;

  /// Takes the events that `ids` names, the last of them first.
  void advance(std::byte* memory, const SpanEvent* events, std::span<const uint32_t> ids) const;

 private:
  /// A replica's memory is this, the spans and the table.
  struct Doubt {
    uint32_t slots;
    Length customers;  ///< In those slots.
    uint64_t changes;  ///< To the table, since slots were last decided.
  };

  static Doubt& doubt_of(std::byte* memory) { return *reinterpret_cast<Doubt*>(memory); }
  static Span* spans_of(std::byte* memory) { return reinterpret_cast<Span*>(&doubt_of(memory) + 1); }
  std::byte* table_of(std::byte* memory) const { return memory + table_offset_; }

  void decide_slots(std::byte* memory) const;
  bool only_the_state_is_possible(std::byte* memory, Strided<Length> state) const;

  ImplicationView view_;
  LeastStateOps ops_;
  size_t table_offset_;
  uint64_t changes_between_decisions_;
};

}  // namespace exactq::cpu
