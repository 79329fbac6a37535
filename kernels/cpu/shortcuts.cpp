#include "kernels/cpu/shortcuts.hpp"

#include <algorithm>
#include <span>

namespace exactq::cpu {
namespace {

using general::Count;
using general::Network;
using general::Order;
using general::Post;
using general::ServerEvent;
using general::Shortcut;
using general::Station;

bool is_simple(const Network& network, const Station& station) {
  const std::span visits(network.visits + station.first_column, network.classes);
  return std::ranges::max(visits, {}, &general::Visit::levels).levels == 1 &&
         (station.order == Order::arrival || station.order == Order::delay ||
          station.order == Order::sharing) &&
         station.region == nobody && !station.roster.kept();
}

Post post_of(const Network& network, uint32_t index, uint32_t class_index) {
  const uint32_t unread = network.scratch_word();
  if (index == nobody) return {unread, unread, unread, unread, unread, 0, unread, unread, 0, nobody};
  const Station& station = network.stations[index];
  const general::Line& line = station.line;
  return {station.first_column + class_index,
          station.length,
          line.size,
          line.kept() ? line.head : unread,
          line.kept() ? line.head + 1 : unread,
          line.kept() ? line.mask : 0,
          station.waiting,
          station.serving,
          station.lone ? 0 : ~0U,
          index};
}

void describe_departure(const Network& network, const general::Ending& end, Shortcut& move) {
  const uint32_t zero = network.columns;
  move.from = post_of(network, end.station, end.class_index);
  move.blocked = zero;
  move.next_phase = end.next_phase;
  if (move.from.ring == network.scratch_word()) move.from.ring = zero;
  if (end.station == nobody) {
    move.from.line_size = zero;
    move.first_visit = network.station_count * network.classes;
    return;
  }
  const Station& station = network.stations[end.station];
  move.sole_class = station.line.kept() ? 0 : station.line.sole;
  move.first_visit = station.first_column;
  if (station.gate != nobody) move.blocked = network.gates[station.gate].size;
}

void describe_arrival(const Network& network, const general::Destination& to, Shortcut& move) {
  move.to = post_of(network, to.stop == general::Stop::queue ? to.index : nobody, to.class_index);
  move.class_index = to.class_index;
  move.fullest = move.fullest_line = no_limit;
  if (to.stop != general::Stop::queue) return;
  const Station& station = network.stations[to.index];
  move.to.waiting += to.class_index;
  move.start = network.visits[to.place].sole_start;
  move.seats = station.seats;
  move.fullest = station.capacity - 1;
  if (station.line.kept()) move.fullest_line = station.line.mask;
}

Shortcut shortcut_of(const Network& network, const general::Ending& end) {
  const general::Destination& to = network.destinations[end.destination];
  const bool is_new = end.station == nobody;
  const bool exits = to.stop == general::Stop::exit;
  Shortcut move = {};
  if ((!is_new && !is_simple(network, network.stations[end.station])) ||
      (exits ? is_new
             : to.stop != general::Stop::queue || !is_simple(network, network.stations[to.index]) ||
                   network.stations[to.index].capacity == 0))
    return move;
  if (!exits && to.index == end.station) return move;
  describe_departure(network, end, move);
  describe_arrival(network, to, move);
  move.gauges[0] = is_new ? general::gauge_of(Count::entered, network.class_place(to.class_index))
                          : general::gauge_of(Count::departed, end.column);
  move.gauges[1] = exits ? general::gauge_of(Count::departed, to.place)
                   : to.class_index != end.class_index
                       ? general::gauge_of(Count::switched, network.class_place(to.class_index))
                       : network.gauges();
  move.exists = true;
  return move;
}

ServerEvent server_event_of(const Network& network, const general::Occasion& occasion) {
  if (occasion.cause != general::Cause::service) return {};
  const Station& station = network.stations[occasion.station];
  const uint32_t class_index = network.stages[station.first_stage + occasion.first_stage].class_index;
  const uint32_t stages = station.order == Order::delay
                              ? network.visits[station.first_column + class_index].stages
                              : station.stages;
  if (!is_simple(network, station) || station.order == Order::sharing || station.speeds != 0 ||
      stages > ServerEvent::most_stages)
    return {};
  ServerEvent event = {{},
                       occasion.rank,
                       occasion.row,
                       occasion.first_stage,
                       station.serving,
                       station.stages > station.visitors,
                       true};
  for (uint32_t stage = 0; stage < ServerEvent::most_stages; ++stage)
    event.words[stage] = stage < stages ? station.serving + occasion.first_stage + stage : network.columns;
  return event;
}

}  // namespace

ShortcutTables::ShortcutTables(const Network& network) {
  for (uint32_t ending = 0; ending < network.ending_count; ++ending)
    moves.push_back(shortcut_of(network, network.endings[ending]));
  // Sources share an ending if they send alike, and then it cannot stand for the phase of either.
  std::vector<uint32_t> phase_words(moves.size(), nobody);
  for (uint32_t next = 0; next < network.prospect_count; ++next) {
    const general::Prospect& prospect = network.prospects[next];
    if (prospect.cause != general::Cause::arrival || prospect.outcome < general::ends) continue;
    const uint32_t ending = prospect.outcome - general::ends;
    moves[ending].exists &= phase_words[ending] == nobody || phase_words[ending] == prospect.owner;
    moves[ending].from.serving = phase_words[ending] = prospect.owner;
  }
  for (uint32_t event = 0; event < network.event_count; ++event)
    servers.push_back(server_event_of(network, network.occasions[event]));
  for (uint32_t column = 0; column < network.station_count * network.classes; ++column)
    starts.push_back(network.visits[column].sole_start);
  starts.push_back(0);
}

}  // namespace exactq::cpu
