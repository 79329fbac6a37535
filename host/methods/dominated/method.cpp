// An envelope whose upper end starts from the network without capacities, so its cost follows the loads.
#include <cmath>

#include "host/methods/dominated/coupler.hpp"
#include "host/methods/method.hpp"

namespace exactq::methods::dominated {
namespace {

/// Rough times for the slowest queue to forget a start from full, and from its dominator.
std::pair<double, double> forgetting_times(const Chain& chain) {
  double from_full = 0;
  double from_dominator = 0;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    const QueueTraffic& traffic = chain.traffic[queue];
    const double capacity = chain.table.capacity[queue];
    const double service =
        leaving_rate(chain.model, queue) * pace_at(chain.model, queue, chain.servers[queue]);
    const double full = std::min(capacity / std::abs(service - traffic.inflow),
                                 capacity * capacity / (service + traffic.inflow));
    const double typical = 1 + 3 * traffic.load / (1 - traffic.load);
    from_full = std::max(from_full, full);
    from_dominator = std::max(from_dominator,
                              traffic.stable ? std::min(full, typical / (service - traffic.inflow)) : full);
  }
  return {from_full, from_dominator};
}

Merit merit(const Chain& chain) {
  if (!chain.finite()) return {Merit::quickest, "some queues are unlimited"};
  const auto [from_full, from_dominator] = forgetting_times(chain);
  return {from_full > 1.5 * from_dominator ? Merit::quickest : Merit::usual,
          "the queues stay far below their capacities"};
}

Footprint footprint(const Chain& chain, LaneShape /*shape*/) {
  return {marginals_bytes(chain), 3 * state_bytes(chain)};
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "dominated",
          .family = "dominated",
          .accepts = paced_features |
                     FeatureSet{open, several_servers, unlimited_queues, losses, negative_customers},
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = [](const Chain&) { return 15.0; },
          .place_bound = place_envelope,
          .place_on_cpu = place_dominated_coupler};
}

}  // namespace exactq::methods::dominated
