// Plain moves, and what becomes of them at a full queue: losses and blocking. The rule is rules/move.hpp.
#include <fmt/core.h>

#include "host/chain/builder.hpp"

namespace exactq {
namespace {

/// Whether a column can be full while a customer is on the way to it.
bool can_refuse(const Chain& chain, uint32_t column) {
  return chain.table.capacity[column] <
         (chain.population.empty() ? no_limit : chain.population[column % chain.classes()]);
}

}  // namespace

bool route_drops(const Model& model, const Route& route) {
  if (route.target == Target::router) return model.routers[route.index].when_full == WhenFull::drop;
  if (model.kind() != NetworkKind::open) return false;
  return route.target == Target::exit || model.queues[route.index].capacity == unlimited ||
         model.queues[route.index].when_full == WhenFull::drop;
}

void note_capacities(ChainBuilder& builder) {
  const Chain& chain = builder.chain;
  for (uint32_t index = 0; index < chain.queues(); ++index) {
    const Queue& queue = builder.model.queues[index];
    if (chain.population.empty() && queue.capacity == unlimited)
      builder.use(Feature::unlimited_queues, fmt::format("queue \"{}\" is unlimited", queue.name));
    if (chain.population.empty() && queue.capacity != unlimited)
      builder.use(Feature::losses, fmt::format("queue \"{}\" has a capacity", queue.name));
    for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
      for (const Route& route : queue.service[class_index].routes) {
        if (route.target != Target::queue || route.negative || is_self_route(route, index)) continue;
        if (!route_drops(builder.model, route) &&
            can_refuse(chain, route.index * chain.classes() + class_index))
          builder.use(Feature::blocking,
                      fmt::format("it has blocking at \"{}\"", builder.model.queues[route.index].name));
      }
    }
  }
}

void add_move(ChainBuilder& builder, const Sending& sending) {
  const Chain& chain = builder.chain;
  Event event = builder.event_from(sending.from);
  event.drops = sending.from == builder.outside() || route_drops(builder.model, sending.route);
  if (sending.route.target == Target::queue) {
    event.to = event.loss_place = sending.route.index * chain.classes() + sending.class_index;
    event.limit = chain.table.capacity[event.to] - 1;
    if (can_refuse(chain, event.to) && event.drops) builder.allow(Flow::lost, event.to, event, sending.rate);
    if (can_refuse(chain, event.to) && !event.drops) builder.hinder(event.from);
  }
  builder.allow(Flow::served, event.from, event, sending.rate);
  builder.add(event, sending.rate);
}

}  // namespace exactq
