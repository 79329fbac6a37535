// The one step of every chain, for the host and the device.
//
// `on_flow(flow, place, count)` hears what becomes of customers; a count may be 0, and a place the outside.
// `choose(options, tickets)` makes an event's own random choice: it returns one of that many options, each as
// likely as `tickets(option)` says.
#pragma once

#include "kernels/common/rules/contest.hpp"
#include "kernels/common/rules/move.hpp"
#include "kernels/common/rules/negative.hpp"
#include "kernels/common/rules/router.hpp"

namespace exactq {

struct IgnoreFlows {
  template <class Count>
  EXACTQ_PORTABLE void operator()(Flow /*flow*/, uint32_t /*place*/, Count /*count*/) const {}
};

/// Chooses by the 64 random bits that `word()` gives. They are costly, and asked for only if need be.
template <class Word>
struct Lottery {
  Word word;

  template <class Tickets>
  EXACTQ_PORTABLE uint32_t operator()(uint32_t options, Tickets tickets) const {
    uint32_t total = 0;
    for (uint32_t option = 0; option < options; ++option) total += tickets(option);
    uint32_t winner = total > 1 ? uint32_t(uint128{word()} * total >> 64) : 0;
    uint32_t option = 0;
    for (; winner >= tickets(option); ++option) winner -= tickets(option);
    return option;
  }
};

struct StreamWord {
  const Stream& stream;
  uint64_t time;

  EXACTQ_PORTABLE uint64_t operator()() const { return stream.extra(time); }
};

struct FixedWord {
  uint64_t word;

  EXACTQ_PORTABLE uint64_t operator()() const { return word; }
};

/// The choice of the event that a stream has at `time`.
EXACTQ_PORTABLE Lottery<StreamWord> choice_at(const Stream& stream, uint64_t time) {
  return {{stream, time}};
}
EXACTQ_PORTABLE Lottery<FixedWord> choice_by(uint64_t word) { return {{word}}; }

/// The same for trajectories that are coupled. Ties that they all broke by one lottery would not keep them in
/// order, but ties broken by one order of the queues do.
struct CoupledChoice : Lottery<StreamWord> {
  [[nodiscard]] EXACTQ_PORTABLE bool precedes(uint32_t queue, uint32_t other) const {
    return key(queue) < key(other);
  }

 private:
  // The counter has no room for a queue, so each has a key of its own.
  [[nodiscard]] EXACTQ_PORTABLE uint64_t key(uint32_t queue) const {
    const Stream& own = word.stream;
    return Stream{own.seed + queue * 0x9E3779B97F4A7C15, own.index, own.phase}.extra(word.time);
  }
};

EXACTQ_PORTABLE CoupledChoice coupled_choice_at(const Stream& stream, uint64_t time) {
  return {{{stream, time}}};
}

/// What the event would do, and its flows, without doing it.
template <class State, class Choose, class OnFlow = IgnoreFlows>
EXACTQ_PORTABLE Change foresee(const ChainView& chain, const Event& event, State x, Choose&& choose,
                               OnFlow&& on_flow = {}) {
  if (event.kind == EventKind::move) return decide_move(event, x, on_flow);
  if (event.contested()) return decide_contest(chain, event, x, choose, on_flow);
  if (event.kind == EventKind::negative) return decide_negative(chain, event, x, on_flow);
  return decide_router(chain, event, x, choose, on_flow);
}

template <class State, class Choose, class OnFlow = IgnoreFlows>
EXACTQ_PORTABLE Change step(const ChainView& chain, const Event& event, State x, Choose&& choose,
                            OnFlow&& on_flow = {}) {
  const Change change = foresee(chain, event, x, choose, on_flow);
  EXACTQ_ASSERT(change.from == chain.columns || x[change.from] >= Length(change.taken));
  commit(change, x);
  EXACTQ_ASSERT(x[change.from] <= chain.capacity[change.from] && x[change.to] <= chain.capacity[change.to]);
  return change;
}

/// Calls `use(change, chance)` for every way in which an event's own choice can fall, and gives `on_flow`
/// each way's counts times its chance.
template <class State, class Use, class OnFlow = IgnoreFlows>
EXACTQ_PORTABLE void for_each_outcome(const ChainView& chain, const Event& event, State x, Use&& use,
                                      OnFlow&& on_flow = {}) {
  if (event.kind == EventKind::move) return use(decide_move(event, x, on_flow), 1.0);
  for (uint32_t wanted = 0, ways = 1; wanted < ways; ++wanted) {
    double chance = 1;
    const auto choose = [&](uint32_t options, auto tickets) {
      uint32_t total = 0;
      for (uint32_t option = 0; option < options; ++option) total += tickets(option);
      while (tickets(wanted) == 0) ++wanted;
      for (ways = options; tickets(ways - 1) == 0;) --ways;
      chance = double(tickets(wanted)) / total;
      return wanted;
    };
    const Change change = foresee(chain, event, x, choose, [&](Flow flow, uint32_t place, int32_t count) {
      on_flow(flow, place, count * chance);
    });
    use(change, chance);
  }
}

}  // namespace exactq
