// A server that classes compete for. Its event has a move for each class, most urgent first, and the
// discipline picks whose is made. A class that is slower than the event stays where it is.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

/// Which of the event's moves is made, or `nobody`. `present(move)` counts that class's customers.
template <class Present, class Choose>
EXACTQ_PORTABLE uint32_t served_move(const Event& event, Present present, Choose&& choose) {
  if (event.kind == EventKind::priority) {
    for (uint32_t move = 0; move < event.move_count; ++move)
      if (present(move) != 0) return move;
    return nobody;
  }
  Length longest = 0;
  for (uint32_t move = 0; move < event.move_count; ++move) longest = greater(longest, Length(present(move)));
  if (longest == 0) return nobody;
  return choose(event.move_count, [&](uint32_t move) {
    return event.kind == EventKind::sharing ? Length(present(move)) : Length(present(move) == longest);
  });
}

template <class State, class Choose, class OnFlow>
EXACTQ_PORTABLE Change decide_contest(const ChainView& chain, const Event& event, State x, Choose&& choose,
                                      OnFlow&& on_flow) {
  const Move* moves = chain.moves + event.first_move;
  const uint32_t served = served_move(event, [&](uint32_t move) { return x[moves[move].from]; }, choose);
  if (served == nobody) return no_change(chain);
  const Move move = moves[served];
  const int32_t goes = move.from != move.to;
  on_flow(Flow::attended, move.from, 1);
  on_flow(Flow::served, move.from, goes);
  on_flow(Flow::entered, move.to, goes);
  return {move.from, move.to, goes, goes};
}

}  // namespace exactq
