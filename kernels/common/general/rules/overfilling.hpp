// Customers who enter a full station all the same, and leave their last server held.
#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

template <class S>
EXACTQ_PORTABLE void count_owed(S& scene, const Ending& end, int32_t change) {
  const uint32_t owed = scene.network.stations[end.station].owed;
  scene.x[owed] += change;
  scene.x[owed + 1 + end.class_index] += change;
}

/// In place of the vacancy that an ending would leave.
template <class S>
EXACTQ_SELDOM void hold_server(S& scene, uint32_t ending, uint32_t gate) {
  const Ending& end = scene.network.endings[ending];
  count_owed(scene, end, 1);
  push_back(scene, scene.network.gates[gate], ending);
  if (const uint32_t region = scene.network.stations[end.station].region; region != nobody)
    scene.open_regions.set(region);
}

/// A server that falls free lets go of one that its station holds, and so does that one.
template <class S>
EXACTQ_SELDOM void repay(S& scene, uint32_t gate) {
  const Network& network = scene.network;
  while (gate != nobody && scene.x[network.gates[gate].size] != 0) {
    const Ending& end = network.endings[take_first(network.gates[gate], scene.x)];
    count_owed(scene, end, -1);
    scene.unfilled.set(end.station);
    gate = network.stations[end.station].gate;
  }
}

}  // namespace exactq::general
