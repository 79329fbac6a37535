#include "host/analysis/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include <exactq/error.hpp>

#include "host/analysis/events.hpp"
#include "host/analysis/memory.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

/// What keeps an open network from having a bounding network, or nothing.
std::string unbounded_by(const Model& model) {
  if (!model.routers.empty()) return fmt::format("router \"{}\"", model.routers[0].name);
  for (size_t queue = 0; queue < model.queues.size(); ++queue) {
    for (const Route& route : model.queues[queue].service[0].routes) {
      if (route.target != Target::queue || route.negative || is_self_route(route, queue)) continue;
      if (!route_drops(model, route))
        return fmt::format("blocking at \"{}\"", model.queues[route.index].name);
    }
  }
  return "";
}

std::vector<QueueTraffic> bounding_traffic(const Model& model, uint64_t max_memory) {
  const std::string obstacle = unbounded_by(model);
  std::vector<QueueTraffic> traffic;
  if (obstacle.empty()) {
    require_memory(traffic_bytes(model), max_memory, "solving the traffic equations", "use fewer queues");
    traffic = solve_traffic(model);
  }
  for (size_t index = 0; index < model.queues.size(); ++index) {
    const Queue& queue = model.queues[index];
    if (queue.capacity != unlimited) continue;
    if (!obstacle.empty())
      throw InputError(fmt::format(
          "{}: queue \"{}\" is unlimited, which cannot be sampled in a network with {}; give it a capacity",
          where(model, queue.line), queue.name, obstacle));
    if (!traffic[index].stable)
      throw InputError(
          fmt::format("{}: queue \"{}\" is unlimited and unstable: with no losses and no negative customers "
                      "its load is {:.6g}, and "
                      "must be below {}; give it a capacity, a higher rate or more servers",
                      where(model, queue.line), queue.name, traffic[index].load, greatest_stable_load));
  }
  return traffic;
}

/// With this many servers, all are busy with a probability far below the 2^-64 that a random word
/// resolves. It makes a delay station's rate finite.
double servers_ever_busy(double mean_busy) {
  double count = std::ceil(mean_busy) + 1;
  while (mean_busy > 0 && count < unlimited &&
         count * std::log(mean_busy) - mean_busy - std::lgamma(count + 1) > -55)
    count += std::ceil(std::sqrt(mean_busy) / 8);
  return count;
}

}  // namespace

Network::Network(Model given, uint64_t max_memory) : model(std::move(given)) {
  validate(model);
  kind = model.kind();
  if (model.customers) population = {Length(*model.customers)};
  for (const CustomerClass& members : model.classes) population.push_back(members.customers);
  if (kind == NetworkKind::open) traffic = bounding_traffic(model, max_memory);

  for (uint32_t index = 0; index < queues(); ++index) {
    const Queue& queue = model.queues[index];
    for (uint32_t member = 0; member < classes(); ++member) {
      Length capacity = queue.capacity == unlimited ? no_limit : queue.capacity;
      if (kind != NetworkKind::open)
        capacity = queue.service[member].routes.empty() ? 0 : std::min(capacity, population[member]);
      double busy = std::min<Length>(queue.servers, capacity);
      if (busy > 1 && !traffic.empty() && traffic[index].stable && traffic[index].inflow > 0)
        busy = std::min(busy, servers_ever_busy(traffic[index].inflow / leaving_rate(model, index)));
      if (!traffic.empty() && traffic[index].inflow == 0) busy = 1;
      table.capacity.push_back(capacity);
      servers.push_back(std::max(Length(busy), Length{1}));
    }
  }
  add_events(*this, max_memory, table);
  table.finish();
}

bool Network::finite() const { return std::ranges::find(table.capacity, no_limit) == table.capacity.end(); }

std::vector<uint32_t> Network::visitors(uint32_t queue) const {
  if (kind != NetworkKind::multiclass)
    return table.capacity[queue] > 0 ? std::vector<uint32_t>{0} : std::vector<uint32_t>{};
  std::vector<uint32_t> found;
  for (const int member : model.queues[queue].priority)
    if (table.capacity[queue * classes() + member] > 0) found.push_back(member);
  return found;
}

bool Network::contested(uint32_t queue) const {
  return model.queues[queue].servers == 1 && visitors(queue).size() > 1;
}

std::vector<Length> class_capacities(const Network& network, uint32_t kind) {
  std::vector<Length> capacities(network.queues());
  for (uint32_t queue = 0; queue < network.queues(); ++queue)
    capacities[queue] = network.table.capacity[queue * network.classes() + kind];
  return capacities;
}

std::vector<bool> fed_queues(const Network& network) {
  const Model& model = network.model;
  std::vector<bool> fed(model.queues.size());
  std::vector<int> waiting;
  const auto feed = [&](std::span<const int> queues) {
    for (const int queue : queues) {
      if (!fed[queue]) waiting.push_back(queue);
      fed[queue] = true;
    }
  };
  for (int queue = 0; queue < int(fed.size()); ++queue)
    if (model.queues[queue].arrivals > 0) feed({&queue, 1});
  for (const Router& router : model.routers)
    if (router.arrivals > 0) feed(router.to);
  while (!waiting.empty()) {
    const Queue& source = model.queues[waiting.back()];
    waiting.pop_back();
    for (const Route& route : source.service[0].routes) {
      if (route.target == Target::router) feed(model.routers[route.index].to);
      if (route.target == Target::queue && !route.negative) feed({&route.index, 1});
    }
  }
  return fed;
}

bool route_drops(const Model& model, const Route& route) {
  if (route.target == Target::router) return model.routers[route.index].when_full == WhenFull::drop;
  if (model.kind() != NetworkKind::open) return false;
  return route.target == Target::exit || model.queues[route.index].capacity == unlimited ||
         model.queues[route.index].when_full == WhenFull::drop;
}

}  // namespace exactq
