// A network as a Markov chain, in the form that the kernels read. step.hpp runs it.
//
// The chain is *uniformized*: it has a fixed list of events with fixed probabilities, such as "the second
// server of this queue finishes, and sends its customer there". Each step draws one, and an event that
// cannot happen in a state leaves that state alone.
//
// A state has a length for each *column* (a queue, or a queue and class), and then one for the outside
// world, which wraps freely and means nothing: it spares arrivals and exits a branch.
#pragma once

#include "kernels/common/assert.hpp"
#include "kernels/common/random.hpp"

namespace exactq {

using Length = uint32_t;
inline constexpr Length no_limit = ~Length{0};

/// In place of an index.
inline constexpr uint32_t nobody = ~0U;

/// Each has its rule in rules/.
enum class EventKind : uint8_t {
  move,          ///< A customer goes from one column to another.
  negative,      ///< A customer leaves, and takes one from the target with it.
  shortest,      ///< A router picks the shortest of its queues,
  overflow,      ///< or the first that has room.
  any_shortest,  ///< The same two, with the queues in an order that the event draws.
  any_with_room,
  priority,  ///< A server that classes compete for picks the most urgent,
  longest,   ///< the most numerous,
  sharing,   ///< or any customer.
};

/// One customer's way between two columns.
struct Move {
  uint32_t from;
  uint32_t to;
};

struct Event {
  uint32_t from;  ///< The column that is served. The outside for an arrival, or if the event picks it.
  uint32_t to;    ///< The column that is sent to. The outside for an exit, or if the event picks it.
  Length rank;    ///< The customers that `from` must hold: the event is that server finishing.
  Length limit;   ///< The greatest length at which `to` has room.
  EventKind kind;
  bool drops;  ///< A customer who finds no room is lost, rather than served again.
  /// The moves that it picks from, in order of preference, as a stretch of ChainView::moves.
  uint16_t move_count;
  uint32_t first_move;
  uint32_t loss_place;  ///< Where a lost customer is counted.

  [[nodiscard]] EXACTQ_PORTABLE bool contested() const { return kind >= EventKind::priority; }
};

/// What can happen in a state, and how fast: an event for all the servers that share it. Unlike the drawn
/// events, which must be finitely many, it has every server of a delay station.
struct Transition {
  Event event;  ///< Of the first server.
  Length servers;
  double rate;  ///< Of each.

  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE double rate_in(State x) const {
    // Where no server is needed, the outside counts as one customer.
    return rate * int32_t(lesser(greater(Length(x[event.from]), Length(event.rank == 0)), servers));
  }
};

struct ChainView {
  AliasView alias;  ///< Its outcomes index `events`.
  const Event* events;
  const Move* moves;
  const Length* capacity;  ///< By column, and `no_limit` for the outside.
  const Transition* transitions;
  uint32_t transition_count;
  uint32_t columns;
  uint32_t places;   ///< Where flows are counted: the columns, the outside, and then the routers.
  bool only_blocks;  ///< Every event is a move that drops nobody.
};

/// What the step reports, for a place.
enum class Flow : uint8_t {
  entered,
  served,    ///< Left after service. One who is sent straight back has not left.
  removed,   ///< Left with a negative customer.
  lost,      ///< Found no room there.
  attended,  ///< Held the server that classes compete for, when an event of that server came.
};

/// What an event does: `from` loses `taken` customers, and `to` gains `given`.
struct Change {
  uint32_t from;
  uint32_t to;
  int32_t taken;
  int32_t given;
};

EXACTQ_PORTABLE Change no_change(const ChainView& chain) { return {chain.columns, chain.columns, 0, 0}; }

EXACTQ_PORTABLE bool changes_state(const ChainView& chain, const Change& change) {
  return change.from == chain.columns ? change.given != 0 && change.to != chain.columns : change.taken != 0;
}

template <class State>
EXACTQ_PORTABLE void commit(const Change& change, State x) {
  x[change.from] -= change.taken;
  x[change.to] += change.given;
}

}  // namespace exactq
