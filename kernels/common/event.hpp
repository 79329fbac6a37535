// The uniformized chain of any network, and what each of its events does to a state.
//
// A state has one length a column (a queue, or a queue and class), and then one for the outside
// world, which wraps freely and means nothing: it spares arrivals and exits a branch.
#pragma once

#include "kernels/common/random.hpp"

namespace exactq {

using Length = uint32_t;
inline constexpr Length no_limit = ~Length{0};

enum class EventKind : uint8_t {
  block,     ///< A customer moves if there is room.
  drop,      ///< A customer leaves, and is lost if there is no room.
  negative,  ///< A customer leaves, and takes one from the target with it.
  shortest,  ///< Routers: `to` is where the queues start in `lists`, and `limit` how many there are.
  overflow,
  // A server that classes compete for: `from` is the queue. At `to` in `lists` stand `limit` pairs
  // (column of a class here, column that it goes to), most urgent class first.
  priority,
  longest,
  sharing,
};

struct Event {
  uint32_t from;
  uint32_t to;
  Length rank;   ///< The event is server `rank` finishing: it needs that many customers. 0 outside.
  Length limit;  ///< The greatest length at which `to` has room.
  EventKind kind;
  bool router_drops;

  [[nodiscard]] EXACTQ_PORTABLE bool contested() const { return kind >= EventKind::priority; }
};

struct ChainView {
  AliasView alias;  ///< Its outcomes index `events`.
  const Event* events;
  const uint32_t* lists;
  const Length* capacity;  ///< By column.
  uint32_t columns;
  bool only_blocks;  ///< Every event is of kind `block`.
};

/// What an event does: `from` loses `taken` customers, and `to` gains `given`.
struct Change {
  uint32_t from;
  uint32_t to;
  int32_t taken;
  int32_t given;
};

inline constexpr uint32_t nobody = ~0U;

/// Which of a contested event's pairs is served, or `nobody`. `present(pair)` counts that class's
/// customers, and `draw(count)` is the event's one uniform choice among `count`.
template <class Present, class Draw>
EXACTQ_PORTABLE uint32_t served_pair(const Event& event, Present present, Draw draw) {
  if (event.kind == EventKind::priority) {
    for (uint32_t pair = 0; pair < event.limit; ++pair)
      if (present(pair) != 0) return pair;
    return nobody;
  }
  Length longest = 0;
  for (uint32_t pair = 0; pair < event.limit; ++pair) longest = greater(longest, Length(present(pair)));
  if (longest == 0) return nobody;
  const auto tickets = [&](uint32_t pair) {
    return event.kind == EventKind::sharing ? Length(present(pair)) : Length(present(pair) == longest);
  };
  uint32_t total = 0;
  for (uint32_t pair = 0; pair < event.limit; ++pair) total += tickets(pair);
  uint32_t winner = total > 1 ? draw(total) : 0;
  uint32_t pair = 0;
  for (; winner >= tickets(pair); ++pair) winner -= tickets(pair);
  return pair;
}

template <class State>
EXACTQ_PORTABLE Change decide_router(const ChainView& chain, const Event& event, State x) {
  uint32_t best = nobody;
  Length best_length = no_limit;
  for (uint32_t position = 0; position < event.limit; ++position) {
    const uint32_t queue = chain.lists[event.to + position];
    const Length length = x[queue] - (queue == event.from);
    if (length >= chain.capacity[queue] || length >= best_length) continue;
    best = queue;
    best_length = length;
    if (event.kind == EventKind::overflow) break;
  }
  if (best == nobody) return {event.from, chain.columns, event.router_drops, 0};
  return {event.from, best, 1, 1};
}

template <class State>
EXACTQ_PORTABLE Change decide_move(const Event& event, State x) {
  const int32_t serving = x[event.from] >= event.rank;
  const int32_t room = x[event.to] <= event.limit;
  return {event.from, event.to, serving & (room | int32_t(event.kind == EventKind::drop)), serving & room};
}

template <class State>
EXACTQ_PORTABLE Change decide(const ChainView& chain, const Event& event, State x, const Stream& stream,
                              uint64_t time) {
  if (event.kind <= EventKind::drop) return decide_move(event, x);
  const Change nothing = {chain.columns, chain.columns, 0, 0};
  if (event.contested()) {
    const uint32_t* pairs = chain.lists + event.to;
    const uint32_t served = served_pair(
        event, [&](uint32_t pair) { return x[pairs[2 * pair]]; },
        [&](uint32_t count) { return stream.below(count, time); });
    return served == nobody ? nothing : Change{pairs[2 * served], pairs[2 * served + 1], 1, 1};
  }
  if (x[event.from] < event.rank) return nothing;
  if (event.kind != EventKind::negative) return decide_router(chain, event, x);
  return {event.from, event.to, 1, -int32_t(x[event.to] > Length(event.to == event.from))};
}

template <class State>
EXACTQ_PORTABLE void commit(const Change& change, State x) {
  x[change.from] -= change.taken;
  x[change.to] += change.given;
}

/// Applies the event that `stream` has at `time`.
template <class State>
EXACTQ_PORTABLE Change apply(const ChainView& chain, const Event& event, State x, const Stream& stream,
                             uint64_t time) {
  const Change change = decide(chain, event, x, stream, time);
  commit(change, x);
  return change;
}

}  // namespace exactq
