// Routers, which pick one of several queues by their lengths.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

/// A choice that can put queues in a random order. Only methods that couple meet the events that need one.
template <class Choose>
concept Ordering = requires(Choose choose) { choose.precedes(0U, 0U); };

template <class State, class Choose, class OnFlow>
EXACTQ_PORTABLE Change decide_router(const ChainView& chain, const Event& event, State x, Choose&& choose,
                                     OnFlow&& on_flow) {
  [[maybe_unused]] const bool shuffles = event.kind >= EventKind::any_shortest;
  EXACTQ_ASSERT(Ordering<Choose> || !shuffles);
  if (x[event.from] < event.rank) return no_change(chain);
  uint32_t best = nobody;
  Length best_length = no_limit;
  for (uint32_t option = 0; option < event.move_count; ++option) {
    const uint32_t queue = chain.moves[event.first_move + option].to;
    // The customer has already left its own queue.
    const Length length = x[queue] - (queue == event.from);
    if (length >= chain.capacity[queue]) continue;
    bool better = length < best_length;
    if constexpr (Ordering<Choose>) {
      if (shuffles && best != nobody && (length == best_length || event.kind == EventKind::any_with_room))
        better = choose.precedes(queue, best);
    }
    if (!better) continue;
    best = queue;
    best_length = length;
    if (event.kind == EventKind::overflow) break;
  }
  if (best == event.from || (best == nobody && !event.drops)) return no_change(chain);
  on_flow(Flow::served, event.from, 1);
  if (best == nobody) {
    on_flow(Flow::lost, event.loss_place, 1);
    return {event.from, chain.columns, 1, 0};
  }
  on_flow(Flow::entered, best, 1);
  return {event.from, best, 1, 1};
}

}  // namespace exactq
