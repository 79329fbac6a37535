#include <algorithm>
#include <cmath>

#include "host/analysis/coupling_bounds.hpp"
#include "host/analysis/methods.hpp"
#include "host/analysis/state_space.hpp"
#include "host/runs/run.hpp"
#include "host/sampling/cpu/tables.hpp"
#include "host/sampling/footprint.hpp"

namespace exactq {
namespace {

// Demands take cubic time.
constexpr double most_work_for_loads = 2e10;

void add_closed_loads(const Network& network, std::vector<QueueInspection>& queues) {
  if (std::pow(network.queues(), 3) * network.classes() > most_work_for_loads) return;
  for (uint32_t kind = 0; kind < network.classes(); ++kind) {
    std::vector<double> demands = log_demands(network.model, kind);
    for (uint32_t queue = 0; queue < network.queues(); ++queue) {
      const int servers = network.model.queues[queue].servers;
      demands[queue] -= servers == unlimited ? INFINITY : std::log(servers);
    }
    const double greatest = std::ranges::max(demands);
    for (uint32_t queue = 0; queue < network.queues(); ++queue)
      if (std::isfinite(demands[queue]))
        queues[queue].load = std::max(queues[queue].load.value_or(0), std::exp(demands[queue] - greatest));
  }
}

}  // namespace

Inspection inspect(const Model& model) {
  const std::shared_ptr<const Network> owner = network_of(model, {});
  const Network& network = *owner;
  const MethodChoice choice = choose_method(network);
  Inspection result;
  result.kind = network.kind;
  result.states = network.finite() ? state_count_text(network) : "infinite";
  result.events = network.table.events.size();
  result.event_rate = network.table.total_rate();
  result.method = choice.method;
  result.reason = choice.reason;
  result.hyper_stable = hyper_stable(network);
  result.predictions = coupling_predictions(network);
  for (const Queue& queue : network.model.queues) result.queues.push_back({queue.name, {}, {}, {}});
  for (size_t queue = 0; queue < network.traffic.size(); ++queue) {
    const QueueTraffic& traffic = network.traffic[queue];
    const bool delay = network.model.queues[queue].servers == unlimited;
    result.queues[queue].flow = traffic.inflow;
    result.queues[queue].stable = traffic.stable;
    if (!delay || network.table.capacity[queue] != no_limit) result.queues[queue].load = traffic.load;
  }
  if (network.kind != NetworkKind::open) {
    result.arcs = arc_count(network);
    add_closed_loads(network, result.queues);
  }
  for (const Method method : applicable_methods(network)) {
    const Footprint needed = footprint(network, method, cpu_shape());
    result.methods.push_back({method, needed.tables + needed.replica});
  }
  return result;
}

}  // namespace exactq
