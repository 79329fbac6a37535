#include "host/methods/dominated/dominator.hpp"

#include <algorithm>

namespace exactq {

// Backward, a route's target gives a customer back to its source, at the rate that balances the
// route's flow. Unstable queues always have a customer to give, as the outside does.
Dominator::Dominator(const Chain& chain) {
  const uint32_t outside = chain.columns();
  const auto bounded = [&](uint32_t column) {
    return column != outside && chain.traffic[column].stable ? column : outside;
  };
  backward.capacity.assign(outside, no_limit);
  for (uint32_t id = 0; id < chain.table.events.size(); ++id) {
    const Event& event = chain.table.events[id];
    if (event.rank > 1) continue;
    double flow = chain.table.rates[id];
    if (event.from != outside)
      flow *= chain.traffic[event.from].outflow / leaving_rate(chain.model, event.from) /
              pace_at(chain.model, event.from, 1);
    if (flow == 0) continue;
    const uint32_t giver = event.kind == EventKind::negative ? outside : bounded(event.to);
    const auto add = [&](Length rank, double rate) {
      backward.add(backward.plain_move(giver, bounded(event.from), rank), rate);
      forward.push_back(id);
    };
    if (giver == outside) {
      add(0, flow);
    } else if (chain.rungs.empty()) {
      for (Length rank = 1; rank <= chain.servers[giver]; ++rank) add(rank, flow / mean_busy(chain, giver));
    } else {
      for (const Rung& rung : chain.rungs[giver])
        add(rung.rank, flow * rung.factor / mean_busy(chain, giver));
    }
  }
  backward.finish();
  forward.resize(backward.events.size());
}

DominatorView Dominator::place(const Chain& chain, Arena& arena) const {
  std::vector<Length> servers = chain.servers;
  servers.push_back(1);
  std::vector<RungOdds> odds;
  std::vector<uint32_t> first_rung = {0};
  for (const std::vector<Rung>& rungs : chain.rungs) {
    double reach = 0;
    for (const Rung& rung : rungs) odds.push_back({rung.rank, reach += rung.factor});
    first_rung.push_back(odds.size());
  }
  return {place_marginals(chain, arena),
          backward.place(arena),
          arena.place(forward),
          arena.place(servers),
          odds.empty() ? nullptr : arena.place(odds),
          arena.place(first_rung)};
}

}  // namespace exactq
