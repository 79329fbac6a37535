// Customers who stay on their server for want of room: to be served again, or until there is room.
#pragma once

#include "kernels/common/general/rules/order.hpp"
#include "kernels/common/general/rules/routers.hpp"

namespace exactq::general {

/// The journey of a customer who has just been taken out of its station.
EXACTQ_PORTABLE Journey journey_of(const Network& network, uint32_t ending, uint32_t family) {
  const Ending& end = network.endings[ending];
  return {end.destination, end.class_index, family, ending, end.column, network.stations[end.station].region};
}

template <class S>
EXACTQ_PORTABLE void stay(S& scene, uint32_t ending, const Destination& refuser) {
  const Ending& end = scene.network.endings[ending];
  const Station& station = scene.network.stations[end.station];
  count_present(scene, station, end.class_index, 0, 1);
  if (refuser.refusal == Refusal::repeat) {
    scene.tell(note::Repeats{station, end.class_index});
    begin_service(scene, station, end.class_index, 0);
    if (station.roster.kept()) promote(station.roster, scene.x, scene.x[station.roster.size] - 1);
    return;
  }
  ++scene.x[station.held];
  ++scene.x[station.held + 1 + end.class_index];
  push_back(scene, scene.network.gates[refuser.gate], ending);
  scene.tell(note::Held{scene.network.gates[refuser.gate]});
}

template <class State>
EXACTQ_PORTABLE bool can_go_on(const Network& network, State x, uint32_t ending) {
  const Destination& to = network.destinations[network.endings[ending].destination];
  if (to.stop != Stop::router) return has_room(network, x, to);
  for (uint32_t option = 0; option < to.count; ++option)
    if (has_room(network, x, network.destinations[network.indices[to.first + option]])) return true;
  return false;
}

/// Sets off the longest blocked of those who now have room at some gate, if there is one.
template <class S>
EXACTQ_PORTABLE bool release(S& scene, Journey& journey) {
  const Network& network = scene.network;
  for (; scene.open_gates.bits != 0; scene.open_gates.clear_first()) {
    for (uint32_t index = scene.open_gates.first(); index < network.gate_count; index += 64) {
      const Line& gate = network.gates[index];
      const Length different = gate.kept() ? Length(scene.x[gate.size]) : Length(scene.x[gate.size] != 0);
      for (uint32_t position = 0; position < different; ++position) {
        const uint32_t ending = gate.kept() ? entry_at(gate, scene.x, position) : gate.sole;
        if (!can_go_on(network, scene.x, ending)) continue;
        take_at(gate, scene.x, position);
        scene.tell(note::Freed{gate, position});
        journey = journey_of(network, ending, 0);
        const Station& station = network.stations[network.endings[ending].station];
        --scene.x[station.held];
        --scene.x[station.held + 1 + journey.class_index];
        count_present(scene, station, journey.class_index, 0, -1);
        return true;
      }
    }
  }
  return false;
}

}  // namespace exactq::general
