// The step of every general chain, for the host and the device. Each feature has its rule in rules/.
//
// An event frees one customer at most. It travels until it comes to rest, and then so does everybody for whom
// that has made room: the blocked first, and then those outside regions. Last, free servers choose.
#pragma once

#include "kernels/common/general/rules/blocking.hpp"
#include "kernels/common/general/rules/forks.hpp"
#include "kernels/common/general/rules/patience.hpp"
#include "kernels/common/general/rules/regions.hpp"

namespace exactq::general {

template <class S>
EXACTQ_PORTABLE uint32_t draw_route(S& scene, const Destination& from) {
  const double* chances = scene.network.chances + from.first;
  return scene.network
      .indices[from.first + scene.choose(from.count, [&](uint32_t route) { return chances[route]; })];
}

/// Takes a customer to the next node. Returns whether it goes on from there.
template <class S>
EXACTQ_PORTABLE bool hop(S& scene, Journey& journey, OpenForks& forks) {
  const Network& network = scene.network;
  uint32_t found = journey.destination;
  if (const Destination& first = network.destinations[found]; first.stop == Stop::router) {
    found = dispatch(scene, first);
    if (!network.routers[first.index].skips_full) journey.destination = found;
  }
  const Destination& asked = network.destinations[journey.destination];
  if (asked.stop == Stop::queue && !has_room(network, scene.x, asked)) found = nobody;
  if (found == nobody && journey.ending != nobody && asked.refusal != Refusal::drop) {
    if (asked.refusal != Refusal::overfill) {
      stay(scene, journey.ending, asked);
      return false;
    }
    found = journey.destination;
    if (network.endings[journey.ending].station != asked.index) {
      hold_server(scene, journey.ending, asked.gate);
      journey.ending = nobody;
    }
  }
  const Destination& to = found == nobody ? asked : network.destinations[found];
  if (journey.column != nobody)
    scene.count(to.stop == Stop::queue && to.place == journey.column ? Count::returned : Count::departed,
                journey.column);
  if (journey.ending != nobody) note_vacancy(scene, network.endings[journey.ending].station);
  if (journey.class_index != to.class_index && journey.family == 0)
    scene.count(Count::switched, network.class_place(to.class_index));
  if (found == nobody) {
    scene.count(Count::lost, asked.place);
    return false;
  }

  const uint32_t region = to.stop == Stop::join ? nobody : to.region;
  Admission admission = Admission::enters;
  if (region != nobody && region != journey.region)
    admission = seek_admission(scene, network.regions[region], to, journey.family);
  if (journey.is_new && admission != Admission::lost && to.stop != Stop::negative)
    scene.count(Count::entered, network.class_place(to.class_index));
  if (admission == Admission::waits) scene.tell(note::Held{network.regions[region].line});
  if (admission != Admission::enters) return false;

  switch (to.stop) {
    case Stop::queue: admit(scene, to.index, to.class_index, journey.family); return false;
    case Stop::fork: split(scene, to, journey.family, forks); return false;
    case Stop::instant:
      scene.tell(note::Passes{network.stations[to.index], to.class_index});
      journey = {nobody, to.class_index, journey.family, nobody, to.place, region};
      break;
    case Stop::join:
      if (!gather(scene, to, journey)) return false;
      break;
    default:
      if (to.stop == Stop::negative) remove_one(scene, to.index);
      if (to.stop == Stop::exit || !journey.is_new) scene.count(Count::departed, to.place);
      return false;
  }
  journey.destination = draw_route(scene, to);
  return true;
}

/// Does all that takes no time, from a journey if it has a destination.
template <class S>
EXACTQ_SELDOM void settle(S& scene, Journey journey) {
  const Network& network = scene.network;
  OpenForks::Sending sendings[OpenForks::most];
  OpenForks forks = {sendings};
  for (bool going = journey.destination != nobody;
       scene.x[network.fault_word()] == 0 &&
       (going || forks.next_task(network, journey) || release(scene, journey) || let_in(scene, journey));) {
    going = hop(scene, journey, forks);
    if (!going) scene.tell(note::Rests{});
  }
  for (; scene.unfilled.bits != 0 && scene.x[network.fault_word()] == 0; scene.unfilled.clear_first())
    for (uint32_t index = scene.unfilled.first(); index < network.station_count; index += 64)
      if (network.stations[index].defers()) fill_servers(scene, network.stations[index]);
}

inline constexpr uint32_t no_class = 0;

/// What an outcome does to a customer in service, up to the journey that it may begin.
template <class S>
EXACTQ_PORTABLE Journey serve(S& scene, const Station& station, Served served, uint32_t outcome) {
  scene.tell(note::Progresses{station, served.stage, served.ordinal, outcome});
  if (outcome < ends) {
    change_stage(station, scene.x, served, outcome - 1);
    return {nobody, no_class};
  }
  const Journey journey = journey_of(scene.network, outcome - ends, end_service(station, scene.x, served));
  count_present(scene, station, journey.class_index, journey.family, -1);
  return journey;
}

EXACTQ_PORTABLE Journey newcomer(const Network& network, uint32_t destination) {
  return {destination, network.destinations[destination].class_index, 0, nobody, nobody, nobody, true};
}

/// Likewise to a source, whose phase is in `word`.
template <class S>
EXACTQ_PORTABLE Journey emit(S& scene, uint32_t word, uint32_t outcome) {
  if (outcome < ends) {
    scene.x[word] = outcome;
    return {nobody, no_class};
  }
  const Ending& end = scene.network.endings[outcome - ends];
  scene.x[word] = end.next_phase;
  return newcomer(scene.network, end.destination);
}

template <class S>
EXACTQ_PORTABLE Journey attend(S& scene, const Occasion& occasion) {
  const Network& network = scene.network;
  const Station& station = network.stations[occasion.station];
  if (occasion.cause == Cause::patience) {
    if (occasion.rank < unserved(network, station, scene.x, occasion.row))
      abandon(scene, occasion.station, occasion.row, occasion.rank);
    return {nobody, no_class};
  }
  const Served served = on_server(scene, occasion);
  if (served.stage == nobody) return {nobody, no_class};
  if (station.order == Order::sharing || station.order == Order::longest)
    scene.count(Count::attended,
                station.first_column + network.stages[station.first_stage + served.stage].class_index);
  const uint32_t outcome = network.outcomes[occasion.row + 1 + served.stage - occasion.first_stage];
  const double pace = pace_of(network, station, scene.x);
  if (outcome == served.stage + 1 ||
      (pace < 1 && scene.choose(2, [&](uint32_t idle) { return idle != 0 ? 1 - pace : pace; }) != 0))
    return {nobody, no_class};
  return serve(scene, station, served, outcome);
}

/// The rest of an event whose lookup has given an `outcome` that ends.
template <class S>
EXACTQ_PORTABLE void finish_event(S& scene, uint32_t event, uint32_t outcome) {
  const Network& network = scene.network;
  if (scene.x[network.fault_word()] != 0) return;
  const Occasion& occasion = network.occasions[event];
  const Journey journey = occasion.cause == Cause::arrival ? emit(scene, network.lookups[event].word, outcome)
                          : occasion.cause == Cause::lone_service
                              ? serve(scene, network.stations[occasion.station], {}, outcome)
                              : attend(scene, occasion);
  if (journey.destination != nobody || occasion.cause == Cause::patience) settle(scene, journey);
}

/// Takes the event that a stream has at `time`. `on_count(gauge)` hears what becomes of customers.
template <class State, class OnCount = IgnoreCounts>
EXACTQ_PORTABLE void step(const Network& network, uint32_t event, State x, const Stream& stream,
                          uint64_t time, OnCount on_count = {}) {
  const Lookup lookup = network.lookups[event];
  const uint32_t outcome = network.outcomes[lookup.table + x[lookup.word]];
  if (outcome < ends) {
    x[lookup.word] = outcome;
    return;
  }
  Dice dice(stream, time);
  auto scene = scene_of(network, x, dice, on_count);
  finish_event(scene, event, outcome);
}

/// How fast a prospect comes about in a state.
template <class State>
EXACTQ_PORTABLE double rate_in(const Network& network, const Prospect& prospect, State x) {
  if (prospect.cause == Cause::arrival) return x[prospect.owner] == prospect.from ? prospect.rate : 0;
  const Station& station = network.stations[prospect.owner];
  if (prospect.cause == Cause::patience) return prospect.rate * unserved(network, station, x, prospect.from);
  const double servers = servers_of_stage(network, station, x, prospect.from);
  return servers == 0 ? 0 : prospect.rate * servers * pace_of(network, station, x);
}

/// Lets a prospect whose rate is not 0 come about, up to the journey that it may begin.
template <class S>
EXACTQ_PORTABLE Journey begin_prospect(S& scene, const Prospect& prospect) {
  const Network& network = scene.network;
  if (prospect.cause == Cause::arrival) return emit(scene, prospect.owner, prospect.outcome);
  const Station& station = network.stations[prospect.owner];
  if (prospect.cause == Cause::patience) {
    const bool alike = !station.line.kept() && station.order != Order::preemptive;
    abandon(scene, prospect.owner, prospect.from,
            alike ? 0 : scene.choose.below(unserved(network, station, scene.x, prospect.from)));
    return {nobody, no_class};
  }
  Served served = {prospect.from, 0};
  if (station.roster.kept())
    served.ordinal = scene.choose.below(station.order == Order::preemptive
                                            ? running_in_stage(network, station, scene.x, served.stage)
                                            : in_stage(station, scene.x, served.stage));
  return serve(scene, station, served, prospect.outcome);
}

template <class State, class Choose, class OnCount = IgnoreCounts>
EXACTQ_PORTABLE void take_prospect(const Network& network, const Prospect& prospect, State x, Choose& choose,
                                   OnCount on_count = {}) {
  auto scene = scene_of(network, x, choose, on_count);
  settle(scene, begin_prospect(scene, prospect));
}

}  // namespace exactq::general
