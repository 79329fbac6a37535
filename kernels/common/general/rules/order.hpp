// Coming to a station and leaving it, and whom its servers take.
#pragma once

#include "kernels/common/general/rules/overfilling.hpp"
#include "kernels/common/general/rules/preemption.hpp"
#include "kernels/common/general/rules/regions.hpp"

namespace exactq::general {

/// Adds 1 or -1 to the counts of all who are at a station.
template <class S>
EXACTQ_PORTABLE void count_present(S& scene, const Station& station, uint32_t class_index, uint32_t family,
                                   int32_t change) {
  scene.x[station.first_column + class_index] += change;
  scene.x[station.length] += change;
  if (station.region != nobody) count_inside(scene, station.region, class_index, change);
  if (family != 0) scene.x[scene.network.families.tasks + class_index] += change;
}

template <class S>
EXACTQ_PORTABLE void admit(S& scene, uint32_t index, uint32_t class_index, uint32_t family) {
  const Station& station = scene.network.stations[index];
  bool begins = scene.x[station.length] < station.seats;
  if (station.defers()) {
    begins = scene.network.visits[station.first_column + class_index].never_waits;
    scene.unfilled.set(index);
  }
  scene.tell(note::Admitted{station, class_index, begins});
  count_present(scene, station, class_index, family, 1);
  if (begins) return begin_service(scene, station, class_index, family);
  ++scene.x[station.waiting + class_index];
  push_back(scene, station.line, entry_of(class_index, family));
}

/// Takes out the waiting customer of a class who has `ordinal` such before it, and returns its family.
template <class State>
EXACTQ_PORTABLE uint32_t take_waiting(const Station& station, State x, uint32_t class_index,
                                      uint32_t ordinal) {
  const Line& line = station.line;
  --x[station.waiting + class_index];
  return family_of(line, take_at(line, x, line.kept() ? position_of(line, x, class_index, 1, ordinal) : 0));
}

/// After somebody has gone for good.
template <class S>
EXACTQ_PORTABLE void note_vacancy(S& scene, uint32_t index) {
  const Station& station = scene.network.stations[index];
  if (station.gate != nobody && scene.x[scene.network.gates[station.gate].size] != 0) {
    if (station.overfills) {
      repay(scene, station.gate);
    } else {
      scene.open_gates.set(station.gate);
    }
  }
  if (station.region != nobody) scene.open_regions.set(station.region);
  if (station.defers()) return scene.unfilled.set(index);
  const Length waiting = scene.x[station.line.size];
  if (waiting == 0 || scene.x[station.length] - waiting >= station.seats) return;
  const uint32_t entry = take_first(station.line, scene.x);
  scene.tell(note::Called{station, kind_of(station.line, entry), 0});
  --scene.x[station.waiting + kind_of(station.line, entry)];
  begin_service(scene, station, kind_of(station.line, entry), family_of(station.line, entry));
}

/// The class of the earliest in line among those of the lowest rank.
template <class State>
EXACTQ_PORTABLE uint32_t best_ranked(const Network& network, const Station& station, State x) {
  const Visit* visits = network.visits + station.first_column;
  const uint32_t* visitor = network.indices + station.first_visitor;
  while (x[station.waiting + *visitor] == 0) ++visitor;
  for (uint32_t position = 0;; ++position) {
    const uint32_t class_index = kind_of(station.line, entry_at(station.line, x, position));
    if (visits[class_index].rank == visits[*visitor].rank) return class_index;
  }
}

/// Begins the services that a station has deferred.
template <class S>
EXACTQ_PORTABLE void fill_servers(S& scene, const Station& station) {
  const Network& network = scene.network;
  const uint32_t* visitors = network.indices + station.first_visitor;
  const auto x = scene.x;
  for (uint32_t next = 0; next < station.visitors && x[station.line.size] != 0;) {
    uint32_t class_index = visitors[next];
    uint32_t ordinal = 0;
    if (station.order != Order::preemptive &&
        x[station.length] - x[station.line.size] + x[station.owed] >= station.seats)
      return;
    if (station.order == Order::latest) {
      if (station.line.kept())
        class_index = kind_of(station.line, entry_at(station.line, x, x[station.line.size] - 1));
      ordinal = x[station.waiting + class_index] - 1;
    } else if (station.order == Order::ranked && station.line.kept()) {
      class_index = best_ranked(network, station, x);
    } else if (station.order == Order::random) {
      class_index = visitors[scene.choose(
          station.visitors, [&](uint32_t k) { return double(x[station.waiting + visitors[k]]); })];
      if (station.line.kept()) ordinal = scene.choose.below(x[station.waiting + class_index]);
    } else if (x[station.waiting + class_index] == 0 ||
               (station.order == Order::preemptive &&
                begun(station, x, class_index) >= servers_won(network, station, x, class_index))) {
      ++next;
      continue;
    }
    scene.tell(note::Called{station, class_index, ordinal});
    begin_service(scene, station, class_index, take_waiting(station, x, class_index, ordinal));
  }
}

/// A stage's claim on servers that are shared, or that go to the most numerous class.
template <class State>
EXACTQ_PORTABLE double claim_of(const Network& network, const Station& station, State x, uint32_t stage) {
  const Length present = x[station.serving + stage];
  if (station.order == Order::sharing) {
    const Stage& own = network.stages[station.first_stage + stage];
    const double claim = int32_t(present) * own.weight;
    return station.shares_by_class && present != 0 ? claim / unfinished(station, x, own.class_index) : claim;
  }
  for (uint32_t other = 0; other < station.stages; ++other)
    if (x[station.serving + other] > present) return 0;
  return present != 0;
}

template <class State>
EXACTQ_PORTABLE Length busy_servers(const Station& station, State x) {
  return lesser(Length(x[station.length]), station.servers) - x[station.held];
}

/// Whom the server of an event is serving, if anybody.
template <class S>
EXACTQ_PORTABLE Served on_server(S& scene, const Occasion& occasion) {
  const Network& network = scene.network;
  const Station& station = network.stations[occasion.station];
  const auto x = scene.x;
  uint32_t rank = occasion.rank;
  if (rank >= busy_servers(station, x)) return {};
  if (station.lone) return {x[station.serving] - 1, 0};
  if (station.order == Order::preemptive) return on_preemptive_server(network, station, x, rank);
  if (station.order == Order::sharing || station.order == Order::longest) {
    const uint32_t stage =
        scene.choose(station.stages, [&](uint32_t option) { return claim_of(network, station, x, option); });
    return {stage, station.roster.kept() ? scene.choose.below(x[station.serving + stage]) : 0};
  }
  // A delay station has servers for each class, so that a quick one does not set the pace of all.
  const Stage& first = network.stages[station.first_stage + occasion.first_stage];
  const uint32_t last =
      station.order == Order::delay
          ? occasion.first_stage + network.visits[station.first_column + first.class_index].stages
          : station.stages;
  for (uint32_t stage = occasion.first_stage; stage < last; rank -= x[station.serving + stage++])
    if (rank < x[station.serving + stage]) return {stage, rank};
  return {};
}

/// The servers, or the part of one, that those in a stage have between them.
template <class State>
EXACTQ_PORTABLE double servers_of_stage(const Network& network, const Station& station, State x,
                                        uint32_t stage) {
  const Length present = in_stage(station, x, stage);
  if (present == 0) return 0;
  if (station.order == Order::preemptive) return running_in_stage(network, station, x, stage);
  if (station.order != Order::sharing && station.order != Order::longest) return present;
  double claims = 0;
  for (uint32_t other = 0; other < station.stages; ++other) claims += claim_of(network, station, x, other);
  return busy_servers(station, x) * claim_of(network, station, x, stage) / claims;
}

/// The share of its greatest speed at which a station that is not empty works.
template <class State>
EXACTQ_PORTABLE double pace_of(const Network& network, const Station& station, State x) {
  if (station.speeds == 0) return 1;
  return network.numbers[station.first_speed + lesser(Length(x[station.length]), station.speeds) - 1];
}

}  // namespace exactq::general
