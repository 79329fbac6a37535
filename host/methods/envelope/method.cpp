// Follows the empty state and the full one of an open network, between which all the others lie.
#include "host/methods/method.hpp"
#include "host/methods/envelope/fleet_coupler.hpp"

namespace exactq::methods::envelope {
namespace {

Merit merit(const Chain& chain) {
  return {Merit::quick, chain.traffic.empty()
                            ? "it has routers or blocking"
                            : "the capacities bound the queues about as well as their loads do"};
}

Footprint footprint(const Chain& chain, LaneShape /*shape*/) { return {0, 2 * state_bytes(chain)}; }

CpuSampler place_on_cpu(const Task& task, const ChainView& view, Arena& arena) {
  const Chain& chain = *task.chain;
  std::optional<cpu::FleetView> fleet;
  if (fits_fleet(chain, [&](uint32_t column) { return double(chain.table.capacity[column]); }))
    fleet = place_fleet(chain.table, arena);
  return
      [&task, view, fleet] { return std::make_unique<FleetCoupler>(task, view, fleet, fleet ? 0.15 : 0.03); };
}

}  // namespace

MethodSpec spec() {
  using enum Feature;
  return {.name = "envelope",
          .accepts = ordered_features |
                     FeatureSet{open, several_servers, losses, blocking, routers, negative_customers},
          .merit = merit,
          .footprint = footprint,
          .nanoseconds_a_step = [](const Chain& chain) { return chain.traffic.empty() ? 20.0 : 10.0; },
          .place_bound = place_envelope,
          .place_on_cpu = place_on_cpu};
}

}  // namespace exactq::methods::envelope
