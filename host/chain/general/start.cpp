// The first state, and the law from which copies start. The rule is start.hpp.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "host/chain/general/choice_walk.hpp"
#include "host/chain/general/compiler.hpp"
#include "host/chain/general/packing.hpp"
#include "host/model/placement.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

constexpr uint32_t least_room = 64;
constexpr double most_shakes = 1 << 22;

/// Returns whether the room was enough.
bool place_customers(GeneralCompiler& compiler, const std::vector<StartingPlace>& places, uint32_t room) {
  const HostNetwork network(compiler.chain, room);
  std::vector<Length> x(network->width);
  for (const StartingPlace& place : places) {
    general::Journey journey = {uint32_t(compiler.stops.find(place.target, place.index, place.class_index)),
                                uint32_t(place.class_index)};
    if (place.target == Target::queue && !place.is_outside)
      journey.region = network->stations[place.index].region;
    for (int placed = 0; placed < place.customers; ++placed) {
      ChoiceWalk first_choices;
      auto scene = general::scene_of(*network, x.data(), first_choices);
      general::settle(scene, journey);
    }
  }
  if (x[network->fault_word()] != 0) return false;
  compiler.chain.first_state = Packer(*network).pack(x.data());
  return true;
}

void add_crowds(GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  // The turns of two routers can be tied to the customers between them, and a crowd would break the tie.
  if (std::ranges::count(chain.routers, general::Policy::in_turn, &general::Dispatcher::policy) > 1) return;
  const auto is_whole_and_open = [&](int stop) {
    return stops[stop].is_used && !stops.is_closed(stop) && stops[stop].fork < 0;
  };
  Length most_tasks = 0;
  for (uint32_t queue = 0; queue < chain.stations.size(); ++queue) {
    std::vector<uint32_t> ways_in;
    for (const int stop : compiler.stops_at(queue)) {
      if (stops[stop].fork >= 0) most_tasks = std::max(most_tasks, chain.loads[queue].crowded);
      if (is_whole_and_open(stop) && stops.serves(stop) &&
          (stops.regions[queue] < 0 || stops[stop].enters_region))
        ways_in.push_back(stop);
    }
    if (!ways_in.empty())
      chain.crowds.push_back({compiler.list(ways_in), uint32_t(ways_in.size()), chain.loads[queue].crowded});
  }
  for (int stop = 1; stop < stops.size(); ++stop)
    if (stops[stop].target == Target::fork && is_whole_and_open(stop))
      chain.crowds.push_back({compiler.list({uint32_t(stop)}), 1, std::max<Length>(most_tasks, 1)});
}

/// Closed classes that go round the same single servers in order of arrival keep their order for ever.
void note_fixed_order(GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  std::set<int> overtaking;
  for (int stop = 1; stop < stops.size(); ++stop) {
    if (!stops.is_closed(stop) ||
        (stops[stop].target == Target::queue && !stops.serves(stop) && stops.paths.next(stop).size() == 1))
      continue;
    const bool in_order = stops[stop].target == Target::queue && stops.paths.next(stop).size() == 1 &&
                          (compiler.chain.stations[stops[stop].index].order == general::Order::arrival ||
                           compiler.model.queues[stops[stop].index].discipline == Discipline::fcfs) &&
                          compiler.chain.stations[stops[stop].index].servers == 1;
    if (!in_order) overtaking.insert(stops.groups[stops[stop].class_index]);
  }
  for (uint32_t queue = 0; queue < compiler.model.queues.size(); ++queue) {
    std::vector<std::string> names;
    for (const int stop : compiler.stops_at(queue))
      if (stops.is_closed(stop) && !overtaking.contains(stops.groups[stops[stop].class_index]) &&
          compiler.classes > 1)
        names.push_back(in_quotes(compiler.model.classes[stops[stop].class_index].name));
    if (names.size() < 2) continue;
    compiler.chain.notes.push_back(fmt::format(
        "classes {} cannot overtake each other, so the steady state may depend on their starting order; "
        "this is for the file's",
        fmt::join(names, ", ")));
    return;
  }
}

/// A server that is let go as a customer comes back takes that one, so those before it may never have their
/// turn.
void note_starving(GeneralCompiler& compiler) {
  GeneralChain& chain = compiler.chain;
  for (uint32_t queue = 0; queue < chain.stations.size(); ++queue) {
    const general::Station& station = chain.stations[queue];
    const bool is_held = station.held != chain.zero_word() || station.owed != chain.zero_word();
    if (station.order != general::Order::latest || station.visitors < 2 || !is_held ||
        std::ranges::none_of(
            compiler.stops_at(queue), [&](int stop) { return compiler.stops.is_closed(stop); }))
      continue;
    chain.notes.push_back(
        fmt::format("queue {} serves the latest first and can be blocked, so closed customers may wait there "
                    "for ever; the steady "
                    "state then depends on the start, and this is for the file's",
                    in_quotes(compiler.model.queues[queue].name)));
    return;
  }
}

}  // namespace

void add_start(GeneralCompiler& compiler) {
  GeneralChain& chain = compiler.chain;
  add_crowds(compiler);
  note_starving(compiler);
  const std::vector<StartingPlace> places = starting_places(compiler.model);
  double customers = 0;
  for (const StartingPlace& place : places) customers += place.customers;
  Length crowded = 0;
  for (const general::Crowd& crowd : chain.crowds) crowded = std::max(crowded, crowd.most);
  chain.first_room = std::bit_ceil(std::max({least_room, 2 * crowded, Length(customers)}));
  while (!place_customers(compiler, places, chain.first_room))
    chain.first_room = chain.more_room(chain.first_room, compiler.max_memory);

  double phases = 1;
  for (const general::Visit& visit : chain.visits) phases = std::max<double>(phases, visit.stages);
  const auto prospects = double(chain.prospects.size());
  chain.shakes = uint32_t(std::min(prospects * (8 + 2 * customers * phases), most_shakes));
  chain.open_shakes = uint32_t(std::min(8 * prospects, most_shakes));
  note_fixed_order(compiler);
}

}  // namespace exactq
