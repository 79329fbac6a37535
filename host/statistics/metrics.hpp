// The standard metrics as functions of the state. A flow is the mean rate of the events that would
// cause it, so bare samples give flows too.
#pragma once

#include "host/statistics/observables.hpp"

namespace exactq {

struct ClassMetrics {
  uint32_t kind;
  Quantity length;
  Quantity utilization;
  Quantity throughput;
};

struct QueueMetrics {
  Quantity length;
  Quantity utilization;
  Quantity throughput;
  Quantity full;
  Quantity loss_rate;
  std::vector<ClassMetrics> classes;
  std::vector<Quantity> distribution;
};

struct Metrics {
  Metrics(const StateTerms& state, bool distributions, Observables& observables);

  std::vector<QueueMetrics> queues;
  std::vector<Quantity> router_losses;
};

}  // namespace exactq
