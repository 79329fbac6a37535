// The greatest length of each column and station.
#include <algorithm>

#include "host/chain/general/compiler.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

/// Of some stops together.
Length most_at(const Stops& stops, const std::vector<int>& some) {
  std::map<int, std::pair<uint64_t, uint64_t>> by_group;  // Whole customers, and tasks.
  for (const int stop : some) {
    if (!stops.is_bounded(stop)) return no_limit;
    auto& [whole, tasks] = by_group[stops.groups[stops[stop].class_index]];
    if (stops[stop].fork < 0) whole = stops.population(stop);
    if (stops[stop].fork >= 0) tasks += uint64_t(stops.population(stop)) * stops[stop].tasks;
  }
  uint64_t most = 0;
  for (const auto& [group, both] : by_group) most += std::max(both.first, both.second);
  return Length(std::min<uint64_t>(most, no_limit - 1));
}

/// Closed customers may start beyond a region's terms, and others may get there by changing class.
Length most_of_class(const GeneralCompiler& compiler, int stop) {
  const Stops& stops = compiler.stops;
  const int region = stops.region_of(stop);
  const int class_index = stops[stop].class_index;
  if (region < 0 || stops.is_closed(stop)) return no_limit;
  const Region& limits = compiler.model.regions[region];
  return std::ranges::count(stops.groups, stops.groups[class_index]) > 1
             ? no_limit
             : limit_of(terms_of(limits, class_index).limit);
}

void bound_outside(GeneralCompiler& compiler, uint32_t index) {
  const Region& region = compiler.model.regions[index];
  GeneralChain& chain = compiler.chain;
  std::map<int, std::vector<int>> by_class;
  for (const int stop : compiler.entries_of(index))
    by_class[compiler.stops[stop].class_index].push_back(stop);
  for (const auto& [class_index, entering] : by_class)
    if (waits_outside(region, class_index) &&
        std::min(region.capacity, terms_of(region, class_index).limit) != unlimited)
      chain.longest[chain.columns - (compiler.model.regions.size() - index) * chain.classes + class_index] =
          std::min(limit_of(region.waiting_room), most_at(compiler.stops, entering));
}

}  // namespace

void bound_lengths(GeneralCompiler& compiler) {
  const Model& model = compiler.model;
  const Stops& stops = compiler.stops;
  GeneralChain& chain = compiler.chain;
  chain.longest.resize(chain.columns);
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue) {
    const int region = stops.regions[queue];
    const Length capacity = std::min(limit_of(most_present(model, int(queue))),
                                     region < 0 ? no_limit : limit_of(model.regions[region].capacity));
    std::vector<int> served;
    Length all = 0;
    for (const int stop : compiler.stops_at(queue)) {
      if (!stops.serves(stop)) continue;
      served.push_back(stop);
      const Length longest = std::min({capacity, most_at(stops, {stop}), most_of_class(compiler, stop)});
      chain.longest[compiler.column(stops[stop])] = longest;
      all = plus(all, longest);
    }
    chain.most_present.push_back(std::min({capacity, all, most_at(stops, served)}));
  }
  for (uint32_t region = 0; region < model.regions.size(); ++region) bound_outside(compiler, region);
  for (int stop = 1; stop < stops.size(); ++stop)
    if (stops[stop].target == Target::join && stops[stop].is_used)
      chain.longest[compiler.column(stops[stop])] = most_at(stops, {stop});
}

}  // namespace exactq
