// Negative customers. The rule is rules/negative.hpp.
#include <algorithm>

#include "host/chain/builder.hpp"

namespace exactq {

void note_negative_customers(ChainBuilder& builder) {
  for (const Queue& queue : builder.model.queues)
    if (queue.negative_arrivals > 0 || std::ranges::any_of(queue.service[0].routes, &Route::negative))
      builder.use(Feature::negative_customers, "it has negative customers");
}

void add_negative(ChainBuilder& builder, const Sending& sending) {
  Event event = builder.event_from(sending.from);
  event.kind = EventKind::negative;
  event.to = sending.route.index;
  event.limit = builder.chain.table.capacity[event.to] - 1;
  builder.hinder(event.to);
  builder.allow(Flow::served, event.from, event, sending.rate);
  builder.allow(Flow::removed, event.to, event, sending.rate);
  builder.add(event, sending.rate);
}

}  // namespace exactq
