// Negative customers, each of whom removes a customer from the queue that it is sent to.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

template <class State, class OnFlow>
EXACTQ_PORTABLE Change decide_negative(const ChainView& chain, const Event& event, State x,
                                       OnFlow&& on_flow) {
  if (x[event.from] < event.rank) return no_change(chain);
  // One who is sent back to its own queue cannot remove itself.
  const int32_t removes = x[event.to] > Length(event.to == event.from);
  on_flow(Flow::served, event.from, 1);
  on_flow(Flow::removed, event.to, removes);
  return {event.from, event.to, 1, -removes};
}

}  // namespace exactq
