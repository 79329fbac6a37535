// Open networks: a lower and an upper state that hold every trajectory between them.
#pragma once

#include "kernels/common/product_form.hpp"
#include "kernels/common/step.hpp"

namespace exactq {

template <class State>
EXACTQ_PORTABLE void envelope_step(const ChainView& chain, const Event& event, State lower, State upper) {
  if (event.kind != EventKind::negative) {
    // These events keep states in order, and make no random choice of their own.
    step(chain, event, lower, choice_by(0));
    step(chain, event, upper, choice_by(0));
    return;
  }
  const bool must_serve = lower[event.from] >= event.rank;
  const bool may_serve = upper[event.from] >= event.rank;
  lower[event.from] -= must_serve;
  upper[event.from] -= may_serve;
  lower[event.to] -= may_serve && lower[event.to] > 0;
  upper[event.to] -= must_serve && upper[event.to] > 0;
}

template <class State>
EXACTQ_PORTABLE bool envelope_closed(uint32_t columns, State lower, State upper) {
  for (uint32_t column = 0; column < columns; ++column)
    if (lower[column] != upper[column]) return false;
  return true;
}

/// The *dominator* is the same network without capacities, so its queues are never the shorter. Its steady
/// state has a formula, and it can be run backward in time, which gives an upper state at any time in the
/// past. It is the bounding process of Bušić, Durand, Gaujal and Perronnin.
struct DominatorView {
  MarginalsView marginals;
  ChainView backward;       ///< The time-reversed network. Unstable queues count as outside.
  const uint32_t* forward;  ///< By backward event: the forward event of its route, at the first server.
  const Length* servers;    ///< By column, and 1 for the outside.

  [[nodiscard]] EXACTQ_PORTABLE bool bounds(uint32_t column) const { return marginals.covers(column); }
};

/// Opens the envelope to everything up to the capacities and, if there is a dominator, up to its
/// state `bound`.
template <class State, class Bound>
EXACTQ_PORTABLE void open_envelope(const ChainView& chain, const DominatorView* dominator, Bound bound,
                                   State lower, State upper) {
  for (uint32_t column = 0; column < chain.columns; ++column) {
    const bool bounded = dominator != nullptr && dominator->bounds(column);
    upper[column] = lesser(chain.capacity[column], bounded ? Length(bound[column]) : no_limit);
    lower[column] = 0;
  }
  lower[chain.columns] = upper[chain.columns] = 0;
}

/// Takes the dominator's state back through the times [first, last), and notes in bit `time % 32`
/// of `fired[time / 32]` whether each event fired. `first` is a multiple of 32.
template <class State, class Bits, class Events>
EXACTQ_PORTABLE void walk_backward(const DominatorView& dominator, State bound, Bits fired, Events& events,
                                   uint64_t first, uint64_t last) {
  uint32_t bits = 0;
  for (uint64_t time = first; time < last; ++time) {
    const Change change = decide_move(dominator.backward.events[events(time)], bound, IgnoreFlows());
    commit(change, bound);
    bits |= uint32_t(change.taken) << (time % 32);
    if (time % 32 == 31 || time + 1 == last) {
      fired[time / 32] = bits;
      bits = 0;
    }
  }
}

/// Retraces walk_backward from `last` down to `first`, and gives the envelope each event that fired.
template <class State, class Bits, class Events>
EXACTQ_PORTABLE void walk_forward(const ChainView& chain, const DominatorView& dominator, State bound,
                                  State lower, State upper, Bits fired, Events& events, const Stream& stream,
                                  uint64_t first, uint64_t last) {
  for (uint64_t time = last; time-- > first;) {
    const uint32_t backward = events(time);
    if ((fired[time / 32] >> (time % 32) & 1) == 0) continue;
    const uint32_t first_server = dominator.forward[backward];
    const uint32_t source = chain.events[first_server].from;
    const Event& reversed = dominator.backward.events[backward];
    Length busy = dominator.servers[source];
    if (reversed.to != chain.columns) busy = lesser(busy, Length(bound[source]));
    commit(Change{reversed.to, reversed.from, 1, 1}, bound);
    envelope_step(chain, chain.events[first_server + (busy > 1 ? stream.below(busy, time) : 0)], lower,
                  upper);
  }
}

}  // namespace exactq
