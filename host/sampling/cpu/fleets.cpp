#include "host/sampling/cpu/fleets.hpp"

#include <algorithm>

namespace exactq {
namespace {

constexpr Length longest_short = cpu::Short(~0U);
constexpr FeatureSet fleet_features = paced_features | FeatureSet{Feature::open,
                                                                  Feature::closed,
                                                                  Feature::classes,
                                                                  Feature::several_servers,
                                                                  Feature::unlimited_queues,
                                                                  Feature::losses,
                                                                  Feature::blocking};

}  // namespace

bool fits_fleet(const Chain& chain, const std::function<double(uint32_t)>& longest) {
  if (chain.columns() > cpu::FleetCode::max_columns) return false;
  for (const auto& [feature, where] : chain.features)
    if (!fleet_features.has(feature)) return false;
  for (uint32_t column = 0; column < chain.columns(); ++column)
    if (longest(column) > longest_short) return false;
  const cpu::FleetCode code(chain.columns());
  return std::ranges::all_of(chain.table.events, [&](const Event& event) { return code.holds(event); });
}

cpu::FleetView place_fleet(const EventTable& table, Arena& arena) {
  return place_fleet(table, table, {}, arena);
}

cpu::FleetView place_fleet(const EventTable& drawn, const EventTable& acting,
                           const std::vector<uint32_t>& ids, Arena& arena) {
  std::vector<uint32_t> codes(drawn.events.size());
  for (size_t id = 0; id < codes.size(); ++id)
    codes[id] = cpu::FleetCode(acting.columns()).of(acting.events[ids.empty() ? id : ids[id]]);
  std::vector<cpu::Short> places;
  places.reserve(acting.columns());
  for (const Length capacity : acting.capacity) places.push_back(std::min(capacity, longest_short));
  return {drawn.alias.place(arena, codes), arena.place(places), acting.columns()};
}

cpu::FleetStreams fleet_streams(uint64_t seed, uint32_t phase, std::span<const uint64_t> indices) {
  cpu::FleetStreams streams = {seed, phase, {}};
  for (size_t lane = 0; lane < cpu::fleet_size; ++lane)
    streams.index[lane] = indices[lesser(lane, indices.size() - 1)];
  return streams;
}

}  // namespace exactq
