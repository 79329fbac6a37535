// A line or a loop of single servers with Erlang times, each of which holds a finished customer until the
// next has room.
//
// A state has the length of each queue, and then the phase of each queue's server: 0 if it is idle, and
// `held_phase` if it is blocked.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

inline constexpr Length held_phase = ~Length{0};

/// A machine finishes its phase, if that is one of [first_phase, last_phase); or a customer arrives.
struct LineEvent {
  uint32_t queue;  ///< `nobody` for an arrival.
  uint32_t first_phase;
  uint32_t last_phase;
  uint32_t phases;
  uint32_t next = nobody;      ///< A queue, or `nobody` for the exit.
  uint32_t previous = nobody;  ///< A queue, or `nobody` for the outside.
  Length room_next = no_limit;
};

struct LineView {
  AliasView alias;
  const LineEvent* events;  ///< They begin with one for each queue, in any phase.
  uint32_t event_count;
  uint32_t queues;

  [[nodiscard]] EXACTQ_PORTABLE uint32_t words() const { return 2 * queues; }

  /// What code that only draws events and copies states needs to know of it.
  [[nodiscard]] ChainView outline() const {
    ChainView chain = {};
    chain.alias = alias;
    chain.columns = words();
    return chain;
  }
};

/// The states that a bound follows. Like those of any chain, each ends with a word that means nothing.
struct LineStarts {
  LineView line;
  const Length* states;
  uint32_t count;
};

template <class State>
EXACTQ_PORTABLE void line_step(const LineView& line, uint32_t id, State x) {
  LineEvent event = line.events[id];
  if (event.queue == nobody) {
    x[event.next] += x[event.next] < event.room_next;
    return;
  }
  Length& phase = x[line.queues + event.queue];
  phase += (x[event.queue] != 0) & (phase >= event.first_phase) & (phase < event.last_phase);
  if (phase != event.phases) return;

  phase = held_phase;
  while (event.next == nobody || x[event.next] < event.room_next) {
    if (event.next != nobody) ++x[event.next];
    --x[event.queue];
    x[line.queues + event.queue] = 0;
    if (event.previous == nobody || x[line.queues + event.previous] != held_phase) return;
    event = line.events[event.previous];
  }
}

}  // namespace exactq
