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
      flow *= chain.traffic[event.from].outflow / leaving_rate(chain.model, event.from);
    if (flow == 0) continue;
    const uint32_t giver = event.kind == EventKind::negative ? outside : bounded(event.to);
    const Length servers = giver == outside ? 0 : chain.servers[giver];
    for (Length rank = std::min(servers, Length{1}); rank <= servers; ++rank) {
      backward.add(backward.plain_move(giver, bounded(event.from), rank),
                   giver == outside ? flow : flow / mean_busy(chain, giver));
      forward.push_back(id);
    }
  }
  backward.finish();
  forward.resize(backward.events.size());
}

DominatorView Dominator::place(const Chain& chain, Arena& arena) const {
  std::vector<Length> servers = chain.servers;
  servers.push_back(1);
  return {place_marginals(chain, arena), backward.place(arena), arena.place(forward), arena.place(servers)};
}

}  // namespace exactq
