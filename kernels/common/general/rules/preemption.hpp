// Priorities that interrupt. Of those in a class who have begun, the earliest hold the servers that more
// urgent classes leave, and the rest keep their phases.
#pragma once

#include "kernels/common/general/rules/phases.hpp"

namespace exactq::general {

/// The customers of a class who still need service.
template <class State>
EXACTQ_PORTABLE Length unfinished(const Station& station, State x, uint32_t class_index) {
  return x[station.first_column + class_index] -
         (x[station.held] != 0 ? x[station.held + 1 + class_index] : 0);
}

template <class State>
EXACTQ_PORTABLE Length begun(const Station& station, State x, uint32_t class_index) {
  return unfinished(station, x, class_index) - x[station.waiting + class_index];
}

template <class State>
EXACTQ_PORTABLE Length servers_won(const Network& network, const Station& station, State x,
                                   uint32_t class_index) {
  Length left = station.servers - x[station.held];
  for (const uint32_t* visitor = network.indices + station.first_visitor;; ++visitor) {
    const Length won = lesser(left, unfinished(station, x, *visitor));
    if (*visitor == class_index) return won;
    left -= won;
  }
}

/// The customer of a class who began after `earlier` others.
template <class State>
EXACTQ_PORTABLE Served begun_after(const Network& network, const Station& station, State x,
                                   uint32_t class_index, uint32_t earlier) {
  const Visit& visit = network.visits[station.first_column + class_index];
  Served served = {visit.first_stage, earlier};
  if (visit.stages == 1) return served;
  const Line& roster = station.roster;
  if (!roster.kept()) {
    while (x[station.serving + served.stage] == 0) ++served.stage;
    return served;
  }
  const uint32_t position = position_of(roster, x, visit.first_stage, visit.stages, earlier);
  served = {kind_of(roster, entry_at(roster, x, position)), 0};
  for (uint32_t before = 0; before < position; ++before)
    served.ordinal += kind_of(roster, entry_at(roster, x, before)) == served.stage;
  return served;
}

template <class State>
EXACTQ_PORTABLE Served on_preemptive_server(const Network& network, const Station& station, State x,
                                            uint32_t rank) {
  for (uint32_t next = 0; next < station.visitors; ++next) {
    const uint32_t class_index = network.indices[station.first_visitor + next];
    const Length present = unfinished(station, x, class_index);
    if (rank < present) return begun_after(network, station, x, class_index, rank);
    rank -= present;
  }
  return {};
}

/// Those in a stage who are not interrupted.
template <class State>
EXACTQ_PORTABLE Length running_in_stage(const Network& network, const Station& station, State x,
                                        uint32_t stage) {
  const uint32_t class_index = network.stages[station.first_stage + stage].class_index;
  const Length won = servers_won(network, station, x, class_index);
  const Line& roster = station.roster;
  if (!roster.kept() || won == 0) return lesser(won, Length(x[station.serving + stage]));
  const Visit& visit = network.visits[station.first_column + class_index];
  const uint32_t last = position_of(roster, x, visit.first_stage, visit.stages, won - 1);
  Length running = 0;
  for (uint32_t position = 0; position <= last; ++position)
    running += kind_of(roster, entry_at(roster, x, position)) == stage;
  return running;
}

}  // namespace exactq::general
