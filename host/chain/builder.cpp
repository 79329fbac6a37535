#include "host/chain/builder.hpp"

#include <algorithm>

namespace exactq {

Event ChainBuilder::event_from(uint32_t column) const {
  return chain.table.plain_move(column, outside(), column == outside() ? 0 : 1);
}

Length ChainBuilder::all_servers(uint32_t column) const {
  if (column == outside()) return 1;
  return std::min<Length>(model.queues[column / chain.classes()].servers, chain.table.capacity[column]);
}

void ChainBuilder::add(const Event& event, double rate) {
  EXACTQ_ASSERT(rate > 0 && event.rank == Length(event.from != outside()));
  if (!chain.rungs.empty() && event.from != outside()) {
    for (const Rung& rung : chain.rungs[event.from]) {
      Event own = rung.abandons ? event_from(event.from) : event;
      own.rank = rung.rank;
      own.drops |= rung.abandons;
      chain.table.add(own, rate * rung.factor);
    }
    return;
  }
  chain.table.transitions.push_back({event, all_servers(event.from), rate});
  chain.table.add_servers(event, chain.drawn_servers(event), rate);
}

void ChainBuilder::allow(Flow flow, uint32_t place, const Event& event, double rate) {
  if (place == outside()) return;
  const double busy =
      event.from == outside() ? 1 : std::min<double>(all_servers(event.from), chain.longest(event.from));
  chain.greatest_rates[chain.gauge(gauge_of(flow), place)] += busy * rate;
}

void ChainBuilder::hinder(uint32_t column) {
  if (column != outside()) chain.unhindered_stay[column] = 0;
}

}  // namespace exactq
