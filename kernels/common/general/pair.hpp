// Two copies of a chain that step together until they meet, after Glynn and Rhee, "Exact estimation for
// Markov chain equilibrium expectations".
//
// Copies in different phases would keep their distance if they took the same events. So each event comes with
// a coin. The first copy takes it on heads. The second does too if they agree on whom it concerns, and
// otherwise takes it on tails. Either copy is then the chain at half speed, and a *step* of a pair is two
// tosses.
#pragma once

#include "kernels/common/general/start.hpp"

namespace exactq::general {

template <class State>
EXACTQ_PORTABLE bool agree(const Network& network, uint32_t event, State x, State y, const Stream& stream,
                           uint64_t time) {
  const uint32_t word = network.lookups[event].word;
  const Occasion& occasion = network.occasions[event];
  bool same = x[word] == y[word];
  for (uint32_t turn = 0; turn < occasion.turns; ++turn)
    same &= x[network.indices[occasion.first_turn + turn]] == y[network.indices[occasion.first_turn + turn]];
  if (occasion.cause != Cause::service || !same || network.stations[occasion.station].stages == 1)
    return same;
  const auto stage_in = [&](State state) {
    Dice dice(stream, time);
    auto scene = scene_of(network, state, dice);
    return on_server(scene, occasion).stage;
  };
  return stage_in(x) == stage_in(y);
}

/// 64 coins, from a time that is a multiple of that.
EXACTQ_PORTABLE uint64_t coins_at(const Stream& stream, uint64_t toss) {
  return stream.in_phase(phase::coins).extra(toss / 64);
}

/// The events that a copy takes in so many steps of its own.
EXACTQ_PORTABLE uint64_t events_in_lead(const Stream& stream, uint64_t steps) {
  uint64_t heads = 0;
  for (uint64_t toss = 0; toss < 2 * steps; toss += 64) {
    uint64_t coins = coins_at(stream, end_of_time + toss);
    if (2 * steps - toss < 64) coins >>= 64 - (2 * steps - toss);
#ifdef __CUDA_ARCH__
    heads += __popcll(coins);
#else
    heads += __builtin_popcountll(coins);
#endif
  }
  return heads;
}

/// Takes both copies through the tosses [first, last), or until it sees that they have met or that one has a
/// fault. Returns the toss before which it saw them meet, or `end_of_time`. `take(state, event, toss)` steps
/// one. Copies that have met stay so, and a look costs more than a step, so it looks every `stride` tosses: 2
/// or 64.
template <class State, class Events, class Take>
EXACTQ_PORTABLE uint64_t toss_until_met(const Network& network, State x, State y, Events& events,
                                        const Stream& stream, uint64_t first, uint64_t last, uint64_t stride,
                                        Take take) {
  for (uint64_t toss = first;;) {
    if (alike(network, x, y)) return toss;
    if (toss == last || x[network.fault_word()] != 0 || y[network.fault_word()] != 0) return end_of_time;
    const uint64_t coins = coins_at(stream, toss);
    for (const uint64_t stop = lesser(last, (toss | (stride - 1)) + 1); toss < stop; ++toss) {
      const uint32_t event = events(toss);
      const bool heads = (coins >> toss % 64 & 1) != 0;
      const bool second = agree(network, event, x, y, stream, toss) == heads;
      for (int copy = heads ? 0 : 1; copy < (second ? 2 : 1); ++copy) take(copy == 0 ? x : y, event, toss);
    }
  }
}

}  // namespace exactq::general
