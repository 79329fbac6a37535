// A service from its first phase to its last.
#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

/// One of those who have begun: its stage, and how many in that stage come before it.
struct Served {
  uint32_t stage = nobody;
  uint32_t ordinal = 0;
};

template <class State>
EXACTQ_PORTABLE Length in_stage(const Station& station, State x, uint32_t stage) {
  return station.lone ? x[station.serving] == stage + 1 : x[station.serving + stage];
}

template <class S>
EXACTQ_PORTABLE void seat(S& scene, const Station& station, uint32_t stage, uint32_t family) {
  if (station.lone) {
    scene.x[station.serving] = stage + 1;
    return;
  }
  ++scene.x[station.serving + stage];
  if (station.roster.kept()) push_back(scene, station.roster, entry_of(stage, family));
}

template <class Choose>
EXACTQ_PORTABLE uint32_t draw_phase(Choose& choose, const Network& network, const Station& station,
                                    uint32_t first, uint32_t phases) {
  const Stage* stages = network.stages + station.first_stage + first;
  return first + choose(phases, [&](uint32_t phase) { return stages[phase].start; });
}

template <class S>
EXACTQ_SELDOM uint32_t draw_first_stage(S& scene, const Station& station, const Visit& visit) {
  const uint32_t phases = visit.stages / visit.levels;
  const uint32_t first =
      visit.first_stage + (lesser(Length(scene.x[station.length]), visit.levels) - 1) * phases;
  return draw_phase(scene.choose, scene.network, station, first, phases);
}

template <class S>
EXACTQ_PORTABLE void begin_service(S& scene, const Station& station, uint32_t class_index, uint32_t family) {
  const Visit& visit = scene.network.visits[station.first_column + class_index];
  const uint32_t stage =
      visit.sole_start != nobody ? visit.sole_start : draw_first_stage(scene, station, visit);
  seat(scene, station, stage, family);
  scene.tell(note::Seated{station, stage});
}

template <class State>
EXACTQ_PORTABLE void change_stage(const Station& station, State x, Served served, uint32_t stage) {
  if (station.lone) {
    x[station.serving] = stage + 1;
    return;
  }
  --x[station.serving + served.stage];
  ++x[station.serving + stage];
  const Line& roster = station.roster;
  if (roster.kept())
    entry_at(roster, x, position_of(roster, x, served.stage, 1, served.ordinal)) += stage - served.stage;
}

/// Returns the customer's family.
template <class State>
EXACTQ_PORTABLE uint32_t end_service(const Station& station, State x, Served served) {
  if (station.lone) return x[station.serving] = 0;
  --x[station.serving + served.stage];
  const Line& roster = station.roster;
  if (!roster.kept()) return 0;
  return family_of(roster, take_at(roster, x, position_of(roster, x, served.stage, 1, served.ordinal)));
}

}  // namespace exactq::general
