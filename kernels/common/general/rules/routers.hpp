// Routers, which pick one of several queues.
#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

/// Of a destination that is a queue.
template <class State>
EXACTQ_PORTABLE bool has_room(const Network& network, State x, const Destination& queue) {
  const Station& station = network.stations[queue.index];
  return x[station.length] < station.capacity;
}

/// What a router that compares stations sees of one.
template <class State>
EXACTQ_PORTABLE Length busyness(const Network& network, Policy policy, const Station& station, State x) {
  constexpr uint64_t all_busy = 1U << 31;
  const Length length = x[station.length];
  if (policy == Policy::shortest)
    return station.overfills ? length - x[network.gates[station.gate].size] : length;
  if (policy != Policy::least_busy) return 0;
  if (length >= station.servers) return all_busy;
  return station.order == Order::sharing ? Length(all_busy * length / station.servers) : 0;
}

/// How many of `left` queues come before the first of `wanted` that are drawn from them.
template <class Choose>
EXACTQ_PORTABLE uint32_t queues_passed_over(Choose& choose, uint32_t left, uint32_t wanted) {
  return choose(left - wanted + 1, [&](uint32_t passed) {
    double ways = 1;
    for (uint32_t other = 1; other < wanted; ++other) ways *= double(left - passed - other) / (left - other);
    return ways;
  });
}

/// The destination that a router picks, or `nobody` if all that it looks at are full.
template <class S>
EXACTQ_SELDOM uint32_t dispatch(S& scene, const Destination& at) {
  const Network& network = scene.network;
  const Dispatcher& router = network.routers[at.index];
  const uint32_t* queues = network.indices + at.first;
  if (router.policy == Policy::in_turn) {
    const uint32_t turn = scene.x[router.turn];
    scene.x[router.turn] = turn + 1 == at.count ? 0 : turn + 1;
    return !router.skips_full || has_room(network, scene.x, network.destinations[queues[turn]]) ? queues[turn]
                                                                                                : nobody;
  }
  // How little a queue is wanted.
  const auto rank_of = [&](uint32_t option) {
    const Destination& queue = network.destinations[queues[option]];
    if (router.skips_full && !has_room(network, scene.x, queue)) return no_limit;
    return busyness(network, router.policy, network.stations[queue.index], scene.x);
  };
  const bool sees_all = router.looks == at.count;
  uint32_t best = nobody;
  Length least = no_limit;
  uint32_t ties = 0;
  for (uint32_t option = 0, wanted = router.looks; wanted > 0; ++option, --wanted) {
    if (!sees_all) option += queues_passed_over(scene.choose, at.count - option, wanted);
    const Length rank = rank_of(option);
    if (rank > least || rank == no_limit) continue;
    ties = rank < least ? 1 : ties + 1;
    least = rank;
    if (ties == 1 || (router.random_ties && !sees_all &&
                      scene.choose(2, [&](uint32_t stays) { return stays != 0 ? ties - 1.0 : 1.0; }) == 0))
      best = option;
  }
  if (ties > 1 && router.random_ties && sees_all)
    best = scene.choose(at.count, [&](uint32_t option) { return double(rank_of(option) == least); });
  return best == nobody ? nobody : queues[best];
}

}  // namespace exactq::general
