// The greatest length of each column and station.
#include <algorithm>

#include "host/chain/general/compiler.hpp"

namespace exactq {
namespace {

/// Of some stops together.
Length most_at(const Stops& stops, const std::vector<int>& some) {
  std::map<int, std::pair<uint64_t, uint64_t>> by_group;  // Whole customers, and tasks.
  for (const int stop : some) {
    if (!stops.is_closed(stop)) return no_limit;
    auto& [whole, tasks] = by_group[stops.groups[stops[stop].class_index]];
    if (stops[stop].fork < 0) whole = stops.population(stop);
    if (stops[stop].fork >= 0) tasks += uint64_t(stops.population(stop)) * stops[stop].tasks;
  }
  uint64_t most = 0;
  for (const auto& [group, both] : by_group) most += std::max(both.first, both.second);
  return Length(std::min<uint64_t>(most, no_limit - 1));
}

}  // namespace

void bound_lengths(GeneralCompiler& compiler) {
  const Model& model = compiler.model;
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  chain.longest.resize(chain.columns);
  std::map<uint32_t, std::vector<int>> outside;
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue) {
    const int region = stops.regions[queue];
    const Length capacity = std::min(limit_of(model.queues[queue].capacity),
                                     region < 0 ? no_limit : limit_of(model.regions[region].capacity));
    std::vector<int> served;
    for (const int stop : compiler.stops_at(queue)) {
      if (stops[stop].enters_region && model.regions[region].when_full == WhenRegionFull::queue &&
          model.regions[region].capacity != unlimited)
        outside[chain.columns - (model.regions.size() - region) * chain.classes + stops[stop].class_index]
            .push_back(stop);
      if (!stops.serves(stop)) continue;
      served.push_back(stop);
      chain.longest[compiler.column(stops[stop])] = std::min(capacity, most_at(stops, {stop}));
    }
    chain.most_present.push_back(std::min(capacity, most_at(stops, served)));
  }
  for (const auto& [column, entering] : outside) chain.longest[column] = most_at(stops, entering);
  for (int stop = 1; stop < stops.size(); ++stop)
    if (stops[stop].target == Target::join && stops[stop].is_used)
      chain.longest[compiler.column(stops[stop])] = most_at(stops, {stop});
}

}  // namespace exactq
