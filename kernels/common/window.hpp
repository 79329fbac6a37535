// The steps between a window's observations, for one replica.
#pragma once

#include "kernels/common/program.hpp"

namespace exactq {

/// Takes a state through the times [first, last). If the window has areas, adds to each column's the sum
/// of its length after every event. `excess` is a state's worth of zeros, and is left so.
template <class State, class Excess, class Events, class Sums>
EXACTQ_PORTABLE void follow_window(const ChainView& chain, const WindowView& window, State x, Excess excess,
                                   Events& events, const Stream& stream, uint64_t first, uint64_t last,
                                   Sums sums) {
  if (window.areas == nobody) {
    for (uint64_t time = first; time < last; ++time)
      apply(chain, chain.events[events(time)], x, stream, time);
    return;
  }
  // An area is the last length times the steps, and an excess that fits 32 bits in a stretch this short.
  constexpr uint64_t longest_stretch = 1 << 15;
  for (; first < last; first += longest_stretch) {
    const auto steps = int32_t(lesser(last - first, longest_stretch));
    for (int32_t step = 0; step < steps; ++step) {
      const Change change = apply(chain, chain.events[events(first + step)], x, stream, first + step);
      commit(Change{change.from, change.to, -change.taken * step, -change.given * step}, excess);
    }
    for (uint32_t column = 0; column < chain.columns; ++column) {
      *sums(window.areas + column) += uint64_t{x[column]} * steps + int32_t(excess[column]);
      excess[column] = 0;
    }
  }
}

}  // namespace exactq
