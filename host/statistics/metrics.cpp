#include "host/statistics/metrics.hpp"

#include <algorithm>
#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/product_form/marginals.hpp"
#include "kernels/common/step.hpp"

namespace exactq {
namespace {

constexpr int64_t most_lengths_a_queue = 1000;
constexpr int64_t most_lengths = 100'000;

class MetricWriter {
 public:
  MetricWriter(const StateTerms& state, Observables& observables)
      : state_(state), chain_(state.chain()), observables_(observables) {
    for (uint32_t column = 0; column < chain_.columns(); ++column)
      if (!state.column(column).is_constant()) return;
    HostArena arena;
    steady_rates_.resize(chain_.greatest_rates.size());
    add_exact_rates(chain_.table.place(arena), first_state(chain_).data(), 1, steady_rates_);
  }

  QueueMetrics queue(uint32_t index) {
    const uint32_t first = index * chain_.classes();
    QueueMetrics metrics = {occupancy(state_.queue(index), first, chain_.classes()), {}, {}, {}, {}};
    metrics.utilization = utilization(state_.queue(index), index);
    metrics.full = observables_.add(state_.full(index));
    if (metrics.full.observable != nobody) {
      observables_.add_total(metrics.full, {chain_.gauge(Gauge::full, first), 1}, 1);
      metrics.loss_rate = losses(first);
    }
    if (!chain_.has(Feature::classes)) return metrics;
    for (const uint32_t class_index : chain_.visitors(index)) {
      const uint32_t column = first + class_index;
      ClassMetrics& part = metrics.classes.emplace_back(
          ClassMetrics{occupancy(state_.column(column), column, 1), class_index});
      part.utilization =
          chain_.contested(index) ? share_of_server(column) : utilization(state_.column(column), index);
    }
    sort_by_class(metrics.classes);
    return metrics;
  }

  Quantity losses(uint32_t place) { return flow({chain_.gauge(Gauge::losses, place), 1}, {}); }

 private:
  Occupancy occupancy(const Term& length, uint32_t first, uint32_t columns) {
    Occupancy result = {observables_.add(length), {}, {}};
    if (length.high == 0) return result;
    if (!length.is_constant())
      observables_.add_total(result.length, {chain_.gauge(Gauge::length, first), columns}, length.high);
    result.throughput = flow({chain_.gauge(Gauge::departures, first), columns}, result.length);
    if (columns == 1) result.known_stay = chain_.unhindered_stay[first];
    return result;
  }

  Quantity utilization(const Term& length, uint32_t queue) {
    const int servers = chain_.model.queues[queue].servers;
    return servers == unlimited ? Quantity{} : observables_.add(least_of(length, servers), 1.0 / servers);
  }

  /// The server's events come at a steady rate, and a class has its attention for its share of them.
  Quantity share_of_server(uint32_t column) {
    const uint32_t gauge = chain_.gauge(Gauge::attention, column);
    Quantity share = rate({gauge, 1}, {});
    share.scale /= chain_.greatest_rates[gauge];
    return share;
  }

  Quantity rate(Gauges gauges, const Quantity& numerator) {
    const auto sum = [&](const std::vector<double>& rates) {
      return std::accumulate(&rates[gauges.first], &rates[gauges.first] + gauges.count, 0.0);
    };
    if (!steady_rates_.empty()) return {nobody, sum(steady_rates_), 1};
    return observables_.add_rate(gauges, sum(chain_.greatest_rates), numerator);
  }

  /// Both as a rate in the observed states, which even bare samples give, and as a count of events.
  Quantity flow(Gauges gauges, const Quantity& numerator) {
    const Quantity observed = rate(gauges, numerator);
    if (observed.observable != nobody)
      observables_.add_total(observed, gauges, chain_.has(Feature::negative_customers) ? 2 : 1,
                             chain_.table.total_rate(), numerator);
    return observed;
  }

  const StateTerms& state_;
  const Chain& chain_;
  Observables& observables_;
  std::vector<double> steady_rates_;  ///< If the chain has only one state.
};

}  // namespace

void sort_by_class(std::vector<ClassMetrics>& parts) {
  std::map<uint32_t, ClassMetrics> by_class;
  for (const ClassMetrics& part : parts) by_class.emplace(part.class_index, part);
  parts.clear();
  for (const auto& [class_index, part] : by_class) parts.push_back(part);
}

Metrics chain_metrics(const StateTerms& state, bool distributions, Observables& observables) {
  if (state.chain().general) return general_metrics(state, distributions, observables);
  Metrics metrics = basic_metrics(state, distributions, observables);
  add_basic_details(state, metrics, observables);
  return metrics;
}

std::vector<Quantity> smooth_quantities(const Metrics& metrics) {
  std::vector<const Occupancy*> parts;
  parts.reserve(metrics.queues.size());
  for (const QueueMetrics& queue : metrics.queues) parts.push_back(&queue);
  for (const QueueMetrics& queue : metrics.queues)
    for (const ClassMetrics& part : queue.classes) parts.push_back(&part);
  std::vector<Quantity> found;
  const auto add = [&](const auto&... blends) {
    (found.insert(found.end(), blends.begin(), blends.end()), ...);
  };
  for (const Occupancy* part : parts) add(Blend{part->length});
  add(metrics.join_lengths, metrics.region_lengths);
  for (const NetworkMetrics& network : metrics.system)
    add(Blend{network.customers}, network.throughput, network.entering);
  for (const Occupancy* part : parts) add(Blend{part->throughput, part->utilization});
  for (const Occupancy* part : parts)
    if (const std::optional<DetailMetrics>& more = part->details)
      add(more->waiting, more->entering, more->visits, more->entering_visits,
          Blend{more->blocked, more->abandon_rate});
  return found;
}

Metrics basic_metrics(const StateTerms& state, bool distributions, Observables& observables) {
  const Chain& chain = state.chain();
  MetricWriter writer(state, observables);
  Metrics metrics;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    metrics.queues.push_back(writer.queue(queue));
    if (distributions) metrics.queues.back().distribution = add_distribution(state, queue, observables);
  }
  for (uint32_t router = 0; router < chain.model.routers.size(); ++router)
    metrics.router_losses.push_back(writer.losses(chain.router_place(router)));
  return metrics;
}

std::vector<Quantity> add_distribution(const StateTerms& state, uint32_t queue, Observables& observables) {
  const Chain& chain = state.chain();
  const Term length = state.queue(queue);
  int64_t last = std::min({length.high, most_lengths_a_queue, most_lengths / chain.queues()});
  if (!chain.traffic.empty() && chain.traffic[queue].stable && chain.traffic[queue].inflow > 0) {
    // Beyond a probability of about 1e-9, no run would see anything.
    const std::vector<uint64_t> survival = survival_table(chain, queue);
    last = std::min<int64_t>(last, 1 + count_above(survival.data(), survival.size(), uint64_t{1} << 34));
  }
  if (!chain.basic && chain.general->most_present[queue] == no_limit && !chain.has(Feature::closed))
    last = std::min<int64_t>(last, 32 + 8 * int64_t{chain.general->loads[queue].crowded});
  std::vector<Quantity> shares;
  for (int64_t count = 0; count <= last; ++count)
    shares.push_back(observables.add(count < last ? combine(Op::equal, length, count)
                                                  : combine(Op::less_equal, count, length)));
  return shares;
}

void add_exact_rates(const ChainView& chain, const Length* state, double weight, std::vector<double>& rates) {
  for (const Transition& transition : std::span(chain.transitions, chain.transition_count)) {
    const double rate = weight * transition.rate_in(state);
    if (rate == 0) continue;
    for_each_outcome(
        chain, transition.event, state, [](const Change&, double) {},
        [&](Flow flow, uint32_t place, double count) {
          if (is_gauged(flow)) rates[gauge_at(chain, gauge_of(flow), place)] += rate * count;
        });
  }
}

}  // namespace exactq
