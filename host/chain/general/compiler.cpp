#include "host/chain/general/compiler.hpp"

#include <algorithm>
#include <bit>

#include "host/chain/memory.hpp"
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

GeneralChain compile_general(const Model& model, uint64_t max_memory) {
  GeneralCompiler compiler(model, max_memory);
  for (const auto part : {bound_lengths, find_loads, add_stations, add_destinations, add_routers, add_forks,
                          add_regions, add_gates, add_occasions, add_start, count_states_roughly})
    part(compiler);
  return std::move(compiler.chain);
}

}  // namespace exactq
