// Blocking after service. The rule is blocking.hpp.
//
// Those who compete for the same room wait at one gate, in order. A release can also free a place in a
// region, so where there are regions, everybody competes.
#include <algorithm>
#include <numeric>
#include <set>

#include "host/chain/general/compiler.hpp"

namespace exactq {
namespace {

/// The rule is overfilling.hpp.
void add_gate_of_servers(GeneralCompiler& compiler, uint32_t queue) {
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  std::set<uint32_t> endings;
  Length longest = 0;
  for (const auto& [from, named] : compiler.overfillers(queue)) {
    if (endings.insert(compiler.ending(named, stops[from].index, stops[from].class_index)).second)
      longest = plus(longest, chain.stations[stops[from].index].servers);
  }
  if (endings.empty()) return;
  general::Station& station = chain.stations[queue];
  station.overfills = true;
  station.gate = chain.gates.size();
  for (const int stop : compiler.stops_at(queue)) chain.destinations[stop].gate = station.gate;
  chain.gates.push_back(compiler.line(endings.size() > 1, longest));
  chain.gates.back().sole = *endings.begin();
}

}  // namespace

void add_gates(GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  for (uint32_t queue = 0; queue < chain.stations.size(); ++queue) add_gate_of_servers(compiler, queue);
  std::vector<uint32_t> leaders(chain.stations.size());
  if (compiler.model.regions.empty()) std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader = [&](uint32_t queue) {
    while (leaders[queue] != queue) queue = leaders[queue] = leaders[leaders[queue]];
    return queue;
  };
  const auto queues_of = [&](int stop) {
    const Stop& at = stops[stop];
    return at.target == Target::router ? compiler.model.routers[at.index].to : std::vector<int>{at.index};
  };

  std::set<std::pair<int, int>> waits;  // Where a customer was served, and what refuses it.
  for (int stop = 1; stop < stops.size(); ++stop) {
    if (chain.destinations[stop].refusal != general::Refusal::wait) continue;
    const std::vector<int> queues = queues_of(stop);
    if (std::ranges::none_of(queues, [&](int queue) { return compiler.fillable[queue]; })) continue;
    for (const int from : stops.paths.previous(stop)) {
      if (!stops[from].is_used || !stops.serves(from) || from == stop) continue;
      waits.emplace(from, stop);
      for (const int queue : queues) leaders[leader(queue)] = leader(queues[0]);
    }
  }

  std::map<uint32_t, std::vector<std::pair<int, int>>> by_leader;
  for (const auto& wait : waits) by_leader[leader(queues_of(wait.second)[0])].push_back(wait);
  for (const auto& [first_queue, waiting] : by_leader) {
    const auto gate = uint32_t(chain.gates.size());
    Length longest = 0;
    uint32_t ending = 0;
    for (const auto& [from, refuser] : waiting) {
      general::Station& station = chain.stations[stops[from].index];
      if (station.held == chain.zero_word()) station.held = compiler.words(1 + chain.classes);
      longest = plus(longest, std::min(station.servers, chain.most_present[stops[from].index]));
      ending = compiler.ending(refuser, stops[from].index, stops[from].class_index);
      chain.destinations[refuser].gate = gate;
      for (const int queue : queues_of(refuser)) chain.stations[queue].gate = gate;
    }
    chain.gates.push_back(compiler.line(waiting.size() > 1, longest));
    chain.gates.back().sole = ending;
  }
}

}  // namespace exactq
