// Who the customers are, and how many servers they meet. These need no events of their own.
#include <fmt/core.h>

#include "host/chain/builder.hpp"

namespace exactq {

void note_populations(ChainBuilder& builder) {
  const Model& model = builder.model;
  if (builder.chain.population.empty()) {
    builder.use(Feature::open, "it is an open network");
  } else {
    builder.use(Feature::closed, "it is a closed network");
  }
  if (!model.classes.empty()) builder.use(Feature::classes, "it has classes");
  for (const Queue& queue : model.queues)
    if (queue.servers > 1)
      builder.use(Feature::several_servers, fmt::format("queue \"{}\" has several servers", queue.name));
}

}  // namespace exactq
