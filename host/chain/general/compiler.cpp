#include "host/chain/general/compiler.hpp"

#include <algorithm>
#include <bit>

#include "host/chain/memory.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {

GeneralCompiler::GeneralCompiler(const Model& given, uint64_t memory)
    : model(given),
      max_memory(memory),
      locator(model),
      stops(model, locator),
      fillable(find_fillable_queues(stops)),
      classes(class_count(model)) {
  chain.fillable = fillable;
  chain.classes = classes;
  chain.columns = (model.queues.size() + model.joins.size() + model.regions.size()) * classes;
  chain.counts = chain.columns + 2;
  chain.places = chain.columns + (model.routers.size() + 1) * classes;
  chain.can_happen.resize(size_t{chain.places} * general::count_kinds);
  can_owe.resize(model.queues.size());
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue)
    for (const auto& [from, named] : overfillers(queue)) can_owe[stops[from].index] = true;
}

uint32_t GeneralCompiler::list(const std::vector<uint32_t>& entries, const std::vector<double>& chances) {
  const auto first = uint32_t(chain.indices.size());
  chain.indices.insert(chain.indices.end(), entries.begin(), entries.end());
  chain.chances.insert(chain.chances.end(), chances.begin(), chances.end());
  chain.chances.resize(chain.indices.size());
  return first;
}

general::Line GeneralCompiler::line(bool order_matters, Length longest, bool has_tasks) {
  general::Line made = {.size = words()};
  if (!order_matters || longest == 0) return made;
  made.head = 0;
  made.mask = std::bit_ceil(std::min(longest, Length{1} << 31)) - 1;
  made.has_tasks = has_tasks;
  return made;
}

uint32_t GeneralCompiler::column(const Stop& stop) const {
  return (stop.index + (stop.target == Target::join ? model.queues.size() : 0)) * classes + stop.class_index;
}

std::vector<int> GeneralCompiler::stops_at(uint32_t queue) const {
  std::vector<int> found;
  for (uint32_t class_index = 0; class_index < classes; ++class_index)
    if (const int stop = stops.find(Target::queue, int(queue), int(class_index));
        stop > 0 && stops[stop].is_used)
      found.push_back(stop);
  return found;
}

std::vector<int> GeneralCompiler::entries_of(uint32_t region) const {
  std::vector<int> found;
  for (const int queue : model.regions[region].queues)
    std::ranges::copy(stops_at(queue), std::back_inserter(found));
  for (const int fork : model.regions[region].forks)
    for (uint32_t class_index = 0; class_index < classes; ++class_index)
      if (const int stop = stops.find(Target::fork, fork, int(class_index)); stop > 0) found.push_back(stop);
  std::erase_if(found, [&](int stop) { return !stops[stop].enters_region; });
  return found;
}

std::vector<std::pair<int, int>> GeneralCompiler::overfillers(uint32_t queue) const {
  std::vector<std::pair<int, int>> ways;
  if (model.queues[queue].when_full != WhenFull::overfill || !fillable[queue]) return ways;
  const auto add = [&](int from, int named) {
    if (stops[from].is_used && stops.serves(from) && stops[from].index != int(queue))
      ways.emplace_back(from, named);
  };
  for (const int stop : stops_at(queue)) {
    for (const int from : stops.paths.previous(stop)) {
      add(from, stop);
      if (stops[from].target != Target::router || model.routers[stops[from].index].skips_full) continue;
      for (const int earlier : stops.paths.previous(from)) add(earlier, from);
    }
  }
  return ways;
}

uint32_t GeneralCompiler::destination(const Route& route, int class_index) const {
  if (route.negative) return stops.size() + classes + route.index;
  if (route.target == Target::exit) return stops.size() + class_index;
  return stops.find(route.target, route.index, route.to_class.value_or(class_index));
}

uint32_t GeneralCompiler::ending(uint32_t destination, uint32_t station, uint32_t class_index,
                                 uint32_t next_phase) {
  const auto [entry, is_new] =
      ending_numbers_.try_emplace({destination, station, class_index, next_phase}, chain.endings.size());
  if (is_new)
    chain.endings.push_back({destination, station,
                             station == nobody ? nobody : station * classes + class_index, class_index,
                             next_phase});
  return entry->second;
}

double greatest_speed(const Queue& queue) { return queue.speed.empty() ? 1 : std::ranges::max(queue.speed); }

PhaseLaw staged_law(const Service& service) {
  PhaseLaw law = phase_law(service);
  if (service.start_speed.empty()) return law;
  const size_t phases = law.start.size();
  PhaseLaw staged;
  for (const double factor : service.start_speed) {
    const size_t first = staged.start.size();
    for (size_t from = 0; from < phases; ++from) {
      staged.start.push_back(law.start[from]);
      std::vector<double>& row = staged.rates.emplace_back(phases * service.start_speed.size());
      for (size_t to = 0; to < phases; ++to) row[first + to] = factor * law.rates[from][to];
    }
  }
  return staged;
}

GeneralChain compile_general(const Model& model, uint64_t max_memory, bool for_times) {
  GeneralCompiler compiler(model, max_memory);
  compiler.chain.for_times = for_times;
  for (const auto part : {bound_lengths, find_loads, add_stations, add_destinations, add_routers, add_forks,
                          add_regions, add_gates, add_occasions, add_start, count_states_roughly})
    part(compiler);
  return std::move(compiler.chain);
}

}  // namespace exactq
