// Routers. The rule is rules/router.hpp.
#include <fmt/core.h>

#include <algorithm>

#include "host/chain/builder.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/rules.hpp"

namespace exactq {

void note_routers(ChainBuilder& builder) {
  for (const Router& router : builder.model.routers)
    builder.use(Feature::routers, fmt::format("it has router \"{}\"", router.name));
}

namespace {

EventKind routing_kind(const Router& router) {
  const bool shuffles = router.random_ties && queues_considered(router) > 1;
  if (router.policy == RouterPolicy::shortest)
    return shuffles ? EventKind::any_shortest : EventKind::shortest;
  return shuffles ? EventKind::any_with_room : EventKind::overflow;
}

/// The event of a router that looks at the queues of these moves.
void add_look(ChainBuilder& builder, const Sending& sending, const std::vector<Move>& moves) {
  static_assert(limits::queues <= UINT16_MAX, "Event::move_count holds a router's queues");
  Event event = builder.event_from(sending.from);
  event.kind = routing_kind(builder.model.routers[sending.route.index]);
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

}  // namespace

double looks_of(const Router& router) {
  const auto queues = int(router.to.size());
  double sets = 1;
  for (int chosen = 0; chosen < std::min(router.choices, queues - router.choices); ++chosen)
    sets = sets * (queues - chosen) / (chosen + 1);
  return sets;
}

void add_routing(ChainBuilder& builder, const Sending& sending) {
  const Router& router = builder.model.routers[sending.route.index];
  Sending part = sending;
  part.rate /= looks_of(router);
  std::vector<char> seen(router.to.size(), 1);
  if (looks_of(router) > 1) std::fill(seen.begin() + router.choices, seen.end(), 0);
  do {
    std::vector<Move> moves;
    for (size_t option = 0; option < seen.size(); ++option)
      if (seen[option] != 0) moves.push_back({sending.from, uint32_t(router.to[option])});
    add_look(builder, part, moves);
  } while (std::ranges::prev_permutation(seen).found);
}

}  // namespace exactq
