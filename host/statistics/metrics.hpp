// The standard metrics, from the lengths of a state and the flows that come out of the step.
#pragma once

#include "host/statistics/observables.hpp"

namespace exactq {

/// Of a queue, or of one class at it.
struct Occupancy {
  Quantity length;
  Quantity utilization;
  Quantity throughput;
  double known_stay = 0;  ///< The response time, where it needs no estimate; otherwise 0.
};

struct ClassMetrics : Occupancy {
  uint32_t class_index;
};

struct QueueMetrics : Occupancy {
  Quantity full;
  Quantity loss_rate;
  std::vector<ClassMetrics> classes;
  std::vector<Quantity> distribution;
};

struct Metrics {
  std::vector<QueueMetrics> queues;
  std::vector<Quantity> router_losses;
};

Metrics chain_metrics(const StateTerms& state, bool distributions, Observables& observables);

/// P(length = n) from 0 on, as far as is worth showing; the last also holds every greater length.
std::vector<Quantity> add_distribution(const StateTerms& state, uint32_t queue, Observables& observables);

/// Adds to `rates`, by flow gauge and place, `weight` times what the flows are in a state.
void add_exact_rates(const ChainView& chain, const Length* state, double weight, std::vector<double>& rates);

}  // namespace exactq
