#include "host/analysis/dominator.hpp"

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

double mean_busy(const Network& network, uint32_t queue) {
  const double inflow = network.traffic[queue].inflow;
  return inflow == 0 ? 0 : inflow / leaving_rate(network.model, queue);
}

}  // namespace

double survival_size(const Network& network, uint32_t queue) {
  const double servers = network.servers[queue];
  return servers + 2 - 64 * std::log(2.0) / std::log(mean_busy(network, queue) / servers);
}

std::vector<uint64_t> survival_table(const Network& network, uint32_t queue) {
  const long double busy = mean_busy(network, queue);
  if (busy == 0) return {0};
  // Weights relative to the likeliest length, up to the number of servers; the rest are geometric.
  const Length servers = network.servers[queue];
  const auto mode = Length(busy);
  const long double load = busy / servers;
  std::vector<long double> weight(size_t{servers} + 1, 1);
  for (Length length = mode; length < servers; ++length)
    weight[length + 1] = weight[length] * busy / (length + 1);
  for (Length length = mode; length > 0; --length) weight[length - 1] = weight[length] * length / busy;
  std::vector<long double> above(weight.size(), weight[servers] * load / (1 - load));
  for (Length length = servers; length > 0; --length) above[length - 1] = above[length] + weight[length];

  const long double scale = 0x1p64L / (above[0] + weight[0]);
  std::vector<uint64_t> table;
  for (long double mass = 0; table.empty() || table.back() > 0;) {
    mass = table.size() < above.size() ? above[table.size()] : mass * load;
    table.push_back(uint64_t(std::min(mass * scale, 0x1p64L - 2048)));
  }
  return table;
}

MarginalsView place_marginals(const Network& network, Arena& arena) {
  std::vector<uint64_t> survival;
  std::vector<uint32_t> start = {0};
  for (uint32_t queue = 0; queue < network.queues(); ++queue) {
    if (network.traffic[queue].stable)
      std::ranges::copy(survival_table(network, queue), std::back_inserter(survival));
    start.push_back(survival.size());
  }
  return {arena.place(survival), arena.place(start), network.queues()};
}

// Backward, a route's target gives a customer back to its source, at the rate that balances the
// route's flow. Unstable queues always have a customer to give, as the outside does.
Dominator::Dominator(const Network& network) {
  const uint32_t outside = network.columns();
  const auto bounded = [&](uint32_t column) {
    return column != outside && network.traffic[column].stable ? column : outside;
  };
  backward.capacity.assign(outside, no_limit);
  for (uint32_t id = 0; id < network.table.events.size(); ++id) {
    const Event& event = network.table.events[id];
    if (event.rank > 1) continue;
    double flow = network.table.rates[id];
    if (event.from != outside)
      flow *= network.traffic[event.from].outflow / leaving_rate(network.model, event.from);
    if (flow == 0) continue;
    const uint32_t giver = event.kind == EventKind::negative ? outside : bounded(event.to);
    const Length servers = giver == outside ? 0 : network.servers[giver];
    for (Length rank = std::min(servers, Length{1}); rank <= servers; ++rank) {
      backward.add({giver, bounded(event.from), rank, no_limit, EventKind::block, false},
                   giver == outside ? flow : flow / mean_busy(network, giver));
      forward.push_back(id);
    }
  }
  backward.finish();
  forward.resize(backward.events.size());
}

DominatorView Dominator::place(const Network& network, Arena& arena) const {
  std::vector<Length> servers = network.servers;
  servers.push_back(1);
  return {place_marginals(network, arena), backward.place(arena), arena.place(forward), arena.place(servers)};
}

}  // namespace exactq
