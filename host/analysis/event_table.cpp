#include "host/analysis/event_table.hpp"

#include <algorithm>
#include <numeric>

namespace exactq {

double EventTable::total_rate() const { return std::accumulate(rates.begin(), rates.end(), 0.0); }

void EventTable::add(const Event& event, double rate) {
  events.push_back(event);
  rates.push_back(rate);
}

void EventTable::finish() {
  // A network in which nothing can happen still needs something to draw.
  if (events.empty()) add({columns(), columns(), 0, no_limit, EventKind::block, false}, 1);
  alias = AliasTable(rates);
}

ChainView EventTable::place(Arena& arena) const {
  const bool only_blocks =
      std::ranges::all_of(events, [](const Event& event) { return event.kind == EventKind::block; });
  return {alias.place(arena),    arena.place(events), arena.place(lists),
          arena.place(capacity), columns(),           only_blocks};
}

}  // namespace exactq
