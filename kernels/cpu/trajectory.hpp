// The step, tuned for one plain trajectory. Which class is served cannot be predicted, so this does not
// branch on it.
#pragma once

#include "kernels/common/step.hpp"

namespace exactq::cpu {

/// Takes a `move` or `priority` event, and returns whether it found a customer to serve.
inline bool step_by_priority(const ChainView& chain, const Event& event, Length* x) {
  Change change = {0, 0, 0, 0};
  if (event.kind == EventKind::move) {
    change = decide_move(event, x, IgnoreFlows());
  } else {
    const Move* moves = chain.moves + event.first_move;
    uint64_t present = 0;
    for (uint32_t move = event.move_count; move-- > 0;)
      present += present + uint64_t(x[moves[move].from] != 0);
    const Move served = moves[__builtin_ctzll(present | uint64_t{1} << (event.move_count - 1))];
    change = {served.from, served.to, present != 0, present != 0};
  }
  commit(change, x);
  return change.taken != 0;
}

/// Takes any event.
inline void step_quickly(const ChainView& chain, const Event& event, Length* x, const Stream& stream,
                         uint64_t time) {
  if (event.kind == EventKind::priority) {
    step_by_priority(chain, event, x);
  } else {
    step(chain, event, x, coupled_choice_at(stream, time));
  }
}

}  // namespace exactq::cpu
