// Routers. The rule is rules/router.hpp.
#include <fmt/core.h>

#include <algorithm>

#include "host/chain/builder.hpp"
#include "host/model/checks/limits.hpp"

namespace exactq {

void note_routers(ChainBuilder& builder) {
  for (const Router& router : builder.model.routers)
    builder.use(Feature::routers, fmt::format("it has router \"{}\"", router.name));
}

void add_routing(ChainBuilder& builder, const Sending& sending) {
  static_assert(limits::queues <= UINT16_MAX, "Event::move_count holds a router's queues");
  const Router& router = builder.model.routers[sending.route.index];
  std::vector<Move> moves;
  moves.reserve(router.to.size());
  for (const int queue : router.to) moves.push_back({sending.from, uint32_t(queue)});

  Event event = builder.event_from(sending.from);
  event.kind = router.policy == RouterPolicy::shortest ? EventKind::shortest : EventKind::overflow;
  event.drops = sending.from == builder.outside() || route_drops(builder.model, sending.route);
  event.loss_place = builder.chain.router_place(sending.route.index);
  builder.chain.table.give_moves(event, moves);

  // A customer can always go back to the place that it has just left.
  const bool may_return = std::ranges::count(moves, sending.from, &Move::to) > 0;
  if (event.drops && !may_return) builder.allow(Flow::lost, event.loss_place, event, sending.rate);
  if (!event.drops || may_return) builder.hinder(event.from);
  builder.allow(Flow::served, event.from, event, sending.rate);
  builder.add(event, sending.rate);
}

}  // namespace exactq
