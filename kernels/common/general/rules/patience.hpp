// Customers who leave without their service: the impatient, and those whom a negative customer takes.
#pragma once

#include "kernels/common/general/rules/order.hpp"

namespace exactq::general {

/// Those of a class who are neither in service nor blocked.
template <class State>
EXACTQ_PORTABLE Length unserved(const Network& network, const Station& station, State x,
                                uint32_t class_index) {
  if (station.order != Order::preemptive) return x[station.waiting + class_index];
  return unfinished(station, x, class_index) - servers_won(network, station, x, class_index);
}

/// `rank` counts those who wait, and then those who were interrupted.
template <class S>
EXACTQ_SELDOM void abandon(S& scene, uint32_t index, uint32_t class_index, uint32_t rank) {
  const Network& network = scene.network;
  const Station& station = network.stations[index];
  const auto x = scene.x;
  scene.tell(note::Abandons{station, class_index, rank});
  if (const Length waiting = x[station.waiting + class_index]; rank < waiting) {
    take_waiting(station, x, class_index, rank);
  } else {
    const Length won = servers_won(network, station, x, class_index);
    end_service(station, x, begun_after(network, station, x, class_index, won + rank - waiting));
  }
  count_present(scene, station, class_index, 0, -1);
  scene.count(Count::abandoned, station.first_column + class_index);
  note_vacancy(scene, index);
}

/// The station has one class, and one stage.
template <class S>
EXACTQ_PORTABLE void remove_one(S& scene, uint32_t index) {
  const Station& station = scene.network.stations[index];
  if (scene.x[station.length] == 0) return;
  scene.tell(note::Removed{station});
  if (scene.x[station.line.size] != 0) {
    take_waiting(station, scene.x, 0, 0);
  } else {
    end_service(station, scene.x, {0, 0});
  }
  count_present(scene, station, 0, 0, -1);
  scene.count(Count::departed, station.first_column);
}

}  // namespace exactq::general
