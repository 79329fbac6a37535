#include "host/chain/general/general_chain.hpp"

#include <fmt/core.h>

#include <exactq/error.hpp>

#include "host/chain/memory.hpp"

namespace exactq {
namespace {

constexpr uint32_t most_families = (1U << (32 - general::Line::family_shift)) - 1;
constexpr double widest_state = 1 << 28;

template <class Stations, class Regions, class Gates, class Use>
void for_each_kept_line(Stations& stations, Regions& regions, Gates& gates, Use use) {
  const auto offer = [&](auto& line) {
    if (line.kept()) use(line);
  };
  for (auto& station : stations) {
    offer(station.line);
    offer(station.roster);
  }
  for (auto& region : regions) offer(region.line);
  for (auto& gate : gates) offer(gate);
}

}  // namespace

general::Network GeneralChain::place(Arena& arena, uint32_t room) const {
  auto own_stations = stations;
  auto own_regions = regions;
  auto own_gates = gates;
  std::vector<general::Line> lines;
  uint32_t next = counts + 1;
  for_each_kept_line(own_stations, own_regions, own_gates, [&](general::Line& line) {
    line.head = next;
    line.mask = std::min(line.mask, room - 1);
    next += line.mask + 2;
    lines.push_back(line);
  });
  general::Families own_families = families;
  if (families.pool != nobody) {
    own_families.pool = next;
    own_families.room = std::min(room, most_families);
    next += 2 + own_families.room * families.record_words;
  }
  return {alias.place(arena),
          arena.place(lookups),
          arena.place(outcomes),
          arena.place(occasions),
          arena.place(endings),
          arena.place(destinations),
          arena.place(own_stations),
          arena.place(visits),
          arena.place(stages),
          arena.place(routers),
          arena.place(own_regions),
          arena.place(own_gates),
          arena.place(lines),
          arena.place(prospects),
          arena.place(indices),
          arena.place(chances),
          arena.place(numbers),
          own_families,
          uint32_t(stations.size()),
          uint32_t(regions.size()),
          uint32_t(gates.size()),
          uint32_t(lines.size()),
          uint32_t(prospects.size()),
          uint32_t(endings.size()),
          uint32_t(occasions.size()),
          classes,
          columns,
          counts,
          next,
          places};
}

general::StartView GeneralChain::place_start(Arena& arena) const {
  return {arena.place(first_state), arena.place(crowds), uint32_t(crowds.size()), open_shakes, shakes};
}

double GeneralChain::width(uint32_t room) const {
  double words = counts + 1.0;
  for_each_kept_line(stations, regions, gates,
                     [&](const general::Line& line) { words += std::min(line.mask, room - 1) + 2.0; });
  return words +
         (families.pool == nobody ? 0 : 2 + double(std::min(room, most_families)) * families.record_words);
}

uint32_t GeneralChain::more_room(uint32_t room, uint64_t max_memory) const {
  const std::string what = fmt::format("keeping over {} customers in order", room);
  const char* way_out = "check that the network is stable, or give its queues capacities";
  if (room >= widest_state / 4 || width(4 * room) > widest_state || width(4 * room) == width(room))
    throw LimitError(fmt::format("{} is more than a replica can do; {}", what, way_out));
  require_memory(4 * sizeof(Length) * width(4 * room), max_memory, what, way_out);
  return 4 * room;
}

}  // namespace exactq
