// Arrivals, services and exits: one customer, and one place to go.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

/// Whether a customer moves cannot be predicted, so this does not branch on it.
template <class State, class OnFlow>
EXACTQ_PORTABLE Change decide_move(const Event& event, State x, OnFlow&& on_flow) {
  const int32_t serving = x[event.from] >= event.rank;
  const int32_t room = x[event.to] <= event.limit;
  const Change change = {event.from, event.to, serving & (room | int32_t(event.drops)), serving & room};
  on_flow(Flow::served, event.from, change.taken);
  on_flow(Flow::entered, event.to, change.given);
  on_flow(Flow::lost, event.loss_place, change.taken - change.given);
  return change;
}

}  // namespace exactq
