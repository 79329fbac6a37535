#include "host/chain/event_table.hpp"

#include <algorithm>
#include <numeric>

namespace exactq {

double EventTable::total_rate() const { return std::accumulate(rates.begin(), rates.end(), 0.0); }

void EventTable::add(const Event& event, double rate) {
  events.push_back(event);
  rates.push_back(rate);
}

void EventTable::add_servers(const Event& event, Length last, double rate) {
  for (Event server = event; server.rank <= last; ++server.rank) add(server, rate);
}

Event EventTable::plain_move(uint32_t from, uint32_t to, Length rank) const {
  return {from, to, rank, no_limit, EventKind::move, false, 0, 0, columns()};
}

void EventTable::give_moves(Event& event, const std::vector<Move>& options) {
  event.first_move = moves.size();
  event.move_count = options.size();
  moves.insert(moves.end(), options.begin(), options.end());
}

std::vector<Move> EventTable::moves_of(const Event& event) const {
  if (event.move_count == 0) return {{event.from, event.to}};
  return {moves.begin() + event.first_move, moves.begin() + event.first_move + event.move_count};
}

void EventTable::finish() {
  // A network in which nothing can happen still needs something to draw.
  if (events.empty()) add(plain_move(columns(), columns(), 0), 1);
  alias = AliasTable(rates);
}

ChainView EventTable::place(Arena& arena) const {
  const bool only_blocks = std::ranges::all_of(
      events, [](const Event& event) { return event.kind == EventKind::move && !event.drops; });
  std::vector<Length> with_outside = capacity;
  with_outside.push_back(no_limit);
  return {alias.place(arena),
          arena.place(events),
          arena.place(moves),
          arena.place(with_outside),
          arena.place(transitions),
          uint32_t(transitions.size()),
          columns(),
          places(),
          only_blocks};
}

}  // namespace exactq
