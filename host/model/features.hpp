#pragma once

#include <string>
#include <vector>

#include "exactq/model.hpp"

namespace exactq {

/// What takes a model beyond the basic networks, whose state is just the lengths of exponential queues.
enum class ModelFeature {
  phases,  ///< By `scv` or by `phases`, at a queue or a source.
  distribution,
  instant,
  speed,
  patience,
  service_order,  ///< fcfs, lcfs or head-of-line with classes; lcfs with forks.
  random_order,
  weights,
  waiting,  ///< Blocking after service.
  open_classes,
  class_switching,
  class_servers,   ///< Several servers, with classes.
  class_capacity,  ///< A capacity, with classes.
  sources,
  round_robin,
  random_ties,
  choices,
  closed_routers,  ///< A router in a closed or multiclass network.
  forks,
  regions,
  start_speed,
  class_shares,
  equal_ranks,  ///< Classes of the same priority.
  overfilling,
  least_busy,
  blind_routers,  ///< They may pick a full queue.
  quorum,
  region_terms,  ///< By class, or a `waiting_room`, or `forks`.
  caveats,
};

struct FeatureUse {
  ModelFeature feature;
  std::string clause;  ///< For a message: `queue "saw" has phases`.
  int line = 0;
};

/// Every use of a feature in a valid model, once for each table. A key that changes nothing is no use:
/// scv = 1, equal weights, lcfs among customers who are all alike, "wait" where there is always room.
std::vector<FeatureUse> features_used(const Model& model);

/// Whether the model uses any feature. If not, the rates, routes, servers, capacities, populations and
/// arrivals say all, with `block` or `drop` wherever room can run out, and disciplines other than
/// `priority`, `longest` and `sharing` only where they make no difference.
bool needs_general_chain(const Model& model);

}  // namespace exactq
