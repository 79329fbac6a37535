// Open networks: a lower and an upper state that hold every trajectory between them.
#pragma once

#include "kernels/common/product_form.hpp"
#include "kernels/common/step.hpp"

namespace exactq {

template <class State, class Choose>
EXACTQ_PORTABLE void envelope_step(const ChainView& chain, const Event& event, State lower, State upper,
                                   Choose choose) {
  if (event.kind != EventKind::negative) {
    // These events keep states in order.
    step(chain, event, lower, choose);
    step(chain, event, upper, choose);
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

/// One of the events that each route of a queue has, where they differ in rate.
struct RungOdds {
  Length rank;
  double reach;  ///< Its rate and those of the earlier ones, whose ranks are no greater.
};

/// The *dominator* is the same network without capacities, in which the impatient go on as if they had been
/// served, so its queues are never the shorter. Its steady
/// state has a formula, and it can be run backward in time, which gives an upper state at any time in the
/// past. It is the bounding process of Bušić, Durand, Gaujal and Perronnin.
struct DominatorView {
  MarginalsView marginals;
  ChainView backward;          ///< The time-reversed network. Unstable queues count as outside.
  const uint32_t* forward;     ///< By backward event: the forward event of its route, at the first server.
  const Length* servers;       ///< By column, and 1 for the outside.
  const RungOdds* rungs;       ///< Null if every queue's events are its servers, all alike.
  const uint32_t* first_rung;  ///< By column, and then their number.

  [[nodiscard]] EXACTQ_PORTABLE bool bounds(uint32_t column) const { return marginals.covers(column); }

  /// Which of a route's events has fired, given that one of those up to the rank `busy` has.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t which_fired(uint32_t source, Length busy, const Stream& stream,
                                                     uint64_t time) const {
    if (busy <= 1) return 0;
    if (rungs == nullptr) return stream.below(busy, time);
    const RungOdds* own = rungs + first_rung[source];
    const uint32_t possible = count_leading(first_rung[source + 1] - first_rung[source],
                                            [&](uint32_t rung) { return own[rung].rank <= busy; });
    const double mark = double(int64_t(stream.extra(time) >> 11)) * 0x1p-53 * own[possible - 1].reach;
    return count_leading(possible - 1, [&](uint32_t rung) { return own[rung].reach <= mark; });
  }

  /// What takes back a backward event that fired.
  [[nodiscard]] EXACTQ_PORTABLE Change undoing(uint32_t id) const {
    return {backward.events[id].to, backward.events[id].from, 1, 1};
  }

  /// The chain's event that it stands for, while `bound` is the dominator's state before it is taken back.
  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE uint32_t forward_event(const ChainView& chain, uint32_t id, State bound,
                                                       const Stream& stream, uint64_t time) const {
    const uint32_t source = chain.events[forward[id]].from;
    Length busy = servers[source];
    if (backward.events[id].to != chain.columns) busy = lesser(busy, Length(bound[source]));
    return forward[id] + which_fired(source, busy, stream, time);
  }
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

/// Retraces walk_backward from `last` down to its `first`, and gives the envelope each event that fired.
template <class State, class Bits, class Events>
EXACTQ_PORTABLE void walk_forward(const ChainView& chain, const DominatorView& dominator, State bound,
                                  State lower, State upper, Bits fired, Events& events, const Stream& stream,
                                  uint64_t first, uint64_t last) {
  for (uint64_t time = last; time-- > first;) {
    // Straight to the next that fired, so that every lane of a warp has an event.
    const uint32_t bits = fired[time / 32] << (31 - time % 32);
    time -= bits == 0 ? time % 32 : leading_zeros(bits);
    if (bits == 0 || time < first) continue;
    const uint32_t backward = events(time);
    const Event& event = chain.events[dominator.forward_event(chain, backward, bound, stream, time)];
    commit(dominator.undoing(backward), bound);
    envelope_step(chain, event, lower, upper, choice_by(0));
  }
}

}  // namespace exactq
