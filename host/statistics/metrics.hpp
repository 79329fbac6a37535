// The standard metrics, from the lengths of a state and the flows that come out of the step.
#pragma once

#include "host/statistics/observables.hpp"

namespace exactq {

/// A sum that is never negative, though a part's scale may be.
using Blend = std::vector<Quantity>;

/// See QueueDetails.
struct DetailMetrics {
  Blend waiting;
  Blend entering;
  Blend visits;
  Blend entering_visits;  ///< Those, and the customers who give up.
  Quantity blocked;
  Quantity abandon_rate;
};

/// See NetworkEstimate.
struct NetworkMetrics {
  Quantity customers;
  Blend throughput;
  Blend entering;
  Blend losses;
};

/// Of a queue, or of one class at it.
struct Occupancy {
  Quantity length;
  Quantity utilization;
  Quantity throughput;
  double known_stay = 0;  ///< The response time, where it needs no estimate; otherwise 0.
  std::optional<DetailMetrics> details = {};
};

struct ClassMetrics : Occupancy {
  uint32_t class_index;
};

void sort_by_class(std::vector<ClassMetrics>& parts);

struct QueueMetrics : Occupancy {
  Quantity full;
  Quantity loss_rate;
  std::vector<ClassMetrics> classes;
  std::vector<Quantity> distribution;
  std::vector<std::pair<int64_t, Quantity>> bins = {};  ///< Each after its least length.
};

struct Metrics {
  std::vector<QueueMetrics> queues;
  std::vector<Quantity> router_losses;
  std::vector<Quantity> join_lengths = {};
  std::vector<Quantity> region_lengths = {};
  std::vector<Quantity> region_losses = {};
  /// Of all customers, and then of each class. Jobs before format 3 have neither these nor details.
  std::vector<NetworkMetrics> system = {};
  std::vector<Quantity> past_ranks = {};  ///< By RankLimit: that the column is longer.
};

/// All of them, from whichever tables the chain's windows run on.
Metrics chain_metrics(const StateTerms& state, bool distributions, Observables& observables);

/// Those that vary all the time, unlike overflows and losses: lengths first, then flows and the rest.
std::vector<Quantity> smooth_quantities(const Metrics& metrics);

/// Those that job format 2 has.
Metrics basic_metrics(const StateTerms& state, bool distributions, Observables& observables);
void add_basic_details(const StateTerms& state, Metrics& metrics, Observables& observables);
Metrics general_metrics(const StateTerms& state, bool distributions, Observables& observables);

/// P(length = n) from 0 on, as far as is worth showing; the last also holds every greater length.
std::vector<Quantity> add_distribution(const StateTerms& state, uint32_t queue, Observables& observables);

/// Adds to `rates`, by flow gauge and place, `weight` times what the flows are in a state.
void add_exact_rates(const ChainView& chain, const Length* state, double weight, std::vector<double>& rates);

}  // namespace exactq
