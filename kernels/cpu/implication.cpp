#include "kernels/cpu/implication.hpp"

#include <bit>
#include <vector>

#include "kernels/cpu/slot_order.hpp"

namespace exactq::cpu {
namespace {

constexpr uint64_t never = ~uint64_t{0};

constexpr size_t run_length = 64;

Length slots_of(Span span) { return Length(span >> 32) - Length(span); }

/// The spans that an event met.
struct Met {
  Span source;
  Span target;
};

/// Takes the least and the greatest lengths through a run of events, as two plain trajectories. Sets bit
/// k if event k moves a customer at some lengths and not at others. That cannot be predicted, so no
/// branch or address depends on it.
uint64_t follow_spans(Span* spans, const SpanEvent* events, std::span<const uint32_t> ids, Met* met) {
  uint64_t doubtful = 0;
#pragma GCC unroll 2
  for (size_t k = ids.size(); k-- > 0;) {
    const SpanEvent& event = events[ids[k]];
    Span* from = spans + event.from;
    Span* to = spans + event.to;
    const Span source = met[k].source = *from;
    const Span target = met[k].target = *to;
    const Span serving = (source + event.serving) & SpanEvent::tops;
    const Span room = event.room - target;
    *from = source - ((serving & room) >> 31);
    *to = target + ((serving & room) >> 31);
    // The high half says that a customer may move, and the low that one must.
    doubtful += doubtful + uint64_t((serving & std::rotl(room, 32)) == Span{1} << 63);
  }
  return doubtful;
}

// A source that is sure to serve gives a customer for certain, and gets it back if the target was
// full: as if the target's last slot had passed to it.
TableMove move_in_doubt(const SpanEvent& event, Met met) {
  const auto surplus = uint32_t(met.source + event.serving);
  const uint32_t serving = 0 - (surplus >> 31);
  const uint32_t queues = (event.from ^ event.to) & serving;
  const Length source = slots_of(met.source);
  const Length target = slots_of(met.target);
  const Length slots = (source ^ target) & serving;
  return {event.from ^ queues, event.to ^ queues, (((1U << 31) - surplus) & ~serving) | (target & serving),
          source ^ slots,      target ^ slots,    Length((event.room - met.target) >> 63) | surplus >> 31};
}

class ImplicationBound final : public Bound {
 public:
  ImplicationBound(std::span<const Event> events, const ImplicationView& view, Deciding deciding)
      : Bound(Implication(view, deciding).bytes()),
        events_(events.begin(), events.end()),
        bound_(view, deciding),
        // Its steps are soon as cheap as a plain trajectory's, so there is no hurry.
        check_interval_(deciding == Deciding::early ? greater(256U, 16 * view.queue_count)
                                                    : view.check_interval()),
        first_horizon_(view.own != nullptr
                           ? 0
                           : uint64_t{4} * view.slots * lesser(view.customers, view.slots - view.customers)) {
  }

  void reset() override { bound_.reset(memory().data()); }

  void advance(const PastEvents& events) override {
    bound_.advance(memory().data(), events_.data(), events.ids);
  }

  bool collapsed(Length* state) override { return bound_.collapsed(memory().data(), {state, 1}); }
  [[nodiscard]] uint32_t check_interval() const override { return check_interval_; }
  [[nodiscard]] uint64_t first_horizon() const override { return first_horizon_; }

 private:
  std::vector<SpanEvent> events_;
  Implication bound_;
  uint32_t check_interval_;
  uint64_t first_horizon_;
};

}  // namespace

Implication::Implication(const ImplicationView& view, Deciding deciding)
    : view_(view),
      ops_(view.own == nullptr ? slot_order_ops() : least_state_ops(view)),
      table_offset_(round_up<size_t>(sizeof(Doubt) + view.queue_count * sizeof(Span), 64)),
      // Deciding costs about a table step for every two queues.
      changes_between_decisions_(deciding == Deciding::early ? 16 + 3 * view.queue_count : never) {}

void Implication::reset(std::byte* memory) const {
  Doubt& doubt = doubt_of(memory) = {0, view_.customers, 0};
  for (uint32_t queue = 0; queue < view_.queue_count; ++queue) {
    spans_of(memory)[queue] = Span{view_.queues[queue].capacity} << 32;
    doubt.slots += view_.queues[queue].capacity;
  }
  ops_.reset(view_, table_of(memory));
  // A network that is nearly empty or nearly full may have slots that never were in doubt.
  doubt.changes = doubt.slots - doubt.customers < view_.widest || doubt.customers == 0;
}

void Implication::advance(std::byte* memory, const SpanEvent* events, std::span<const uint32_t> ids) const {
  Met met[run_length];
  TableMove moves[run_length];
  while (!ids.empty()) {
    const std::span<const uint32_t> run = ids.last(lesser(ids.size(), run_length));
    ids = ids.first(ids.size() - run.size());
    uint64_t doubtful = follow_spans(spans_of(memory), events, run, met);
    if (doubtful == 0) continue;
    const size_t count = std::popcount(doubtful);
    for (size_t place = count; doubtful != 0; doubtful &= doubtful - 1) {
      const int k = std::countr_zero(doubtful);
      moves[--place] = move_in_doubt(events[run[k]], met[k]);
    }
    ops_.advance(view_, table_of(memory), {moves, count});
    doubt_of(memory).changes += count;
    if (doubt_of(memory).changes >= changes_between_decisions_) decide_slots(memory);
  }
}

// A slot is empty if it implies more customers than there are, and full if its being empty would leave
// them too few slots. The empty ones all go first, so that no slot is left that implies one.
void Implication::decide_slots(std::byte* memory) const {
  Doubt doubt = doubt_of(memory);
  Span* spans = spans_of(memory);
  std::byte* table = table_of(memory);
  for (uint32_t queue = 0; queue < view_.queue_count; ++queue) {
    const Length slots = slots_of(spans[queue]);
    const Length empty = slots == 0 ? 0 : ops_.too_large(view_, table, queue, slots, doubt.customers);
    if (empty == 0) continue;
    ops_.trim(view_, table, queue, slots, 0, slots - empty);
    spans[queue] -= Span{empty} << 32;
    doubt.slots -= empty;
  }
  for (uint32_t queue = 0; queue < view_.queue_count; ++queue) {
    const Length slots = slots_of(spans[queue]);
    const Length full =
        slots == 0 ? 0 : ops_.too_needed(view_, table, queue, slots, doubt.slots - doubt.customers);
    if (full == 0) continue;
    ops_.trim(view_, table, queue, slots, full, slots - full);
    spans[queue] += full;
    doubt.slots -= full;
    doubt.customers -= full;
  }
  doubt_of(memory) = {doubt.slots, doubt.customers, 0};
}

bool Implication::only_the_state_is_possible(std::byte* memory, Strided<Length> state) const {
  const auto possible = [&](uint32_t queue) {
    const Length capacity = view_.queues[queue].capacity;
    return capacity - ops_.too_large(view_, table_of(memory), queue, capacity, view_.customers);
  };
  uint64_t slots = 0;
  for (uint32_t queue = 0; queue < view_.queue_count && slots <= view_.customers; ++queue)
    slots += possible(queue);
  if (slots != view_.customers) return false;
  for (uint32_t queue = 0; queue < view_.queue_count; ++queue) state[queue] = possible(queue);
  return true;
}

bool Implication::collapsed(std::byte* memory, Strided<Length> state) const {
  if (changes_between_decisions_ == never) return only_the_state_is_possible(memory, state);
  const Doubt& doubt = doubt_of(memory);
  if (doubt.changes > 0) decide_slots(memory);
  if (doubt.customers > 0) return false;
  for (uint32_t queue = 0; queue < view_.queue_count; ++queue) state[queue] = Length(spans_of(memory)[queue]);
  return true;
}

std::unique_ptr<Bound> implication_bound(std::span<const Event> events, const ImplicationView& view,
                                         Deciding deciding) {
  return std::make_unique<ImplicationBound>(events, view, deciding);
}

}  // namespace exactq::cpu
