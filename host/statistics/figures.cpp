#include "host/statistics/figures.hpp"

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

Interval sum_of(const Blend& blend, const Figures& figures) {
  Interval sum;
  for (const Quantity& part : blend) {
    const double sign = part.scale < 0 ? -1 : 1;
    const Interval found = figures.mean(part.times(sign));
    sum = {sum.value + sign * found.value, sum.low + (sign < 0 ? -found.high : found.low),
           sum.high + (sign < 0 ? -found.low : found.high)};
  }
  return {std::max(sum.value, 0.0), std::max(sum.low, 0.0), std::max(sum.high, 0.0)};
}

/// Of sums, nothing is known of how their errors go together, so the interval allows for the worst.
Interval ratio_of(const Blend& above, const Blend& below, const Figures& figures) {
  if (above.size() == 1 && below.size() == 1) return figures.ratio(above[0], below[0]);
  const Interval top = sum_of(above, figures);
  const Interval bottom = sum_of(below, figures);
  if (bottom.high == 0) return {NAN, NAN, NAN};
  return {bottom.value > 0 ? top.value / bottom.value : NAN, top.low / bottom.high,
          top.high == 0 ? 0 : top.high / bottom.low};
}

ClassEstimate occupancy_of(const std::string& name, const Occupancy& metrics, const Figures& figures) {
  const double stay = metrics.known_stay;
  const Blend entering = metrics.details ? metrics.details->entering : Blend{metrics.throughput};
  ClassEstimate result = {
      name, figures.mean(metrics.length), figures.mean(metrics.utilization), figures.mean(metrics.throughput),
      stay > 0 ? Interval{stay, stay, stay} : ratio_of({metrics.length}, entering, figures)};
  if (!metrics.details) return result;
  const DetailMetrics& more = *metrics.details;
  const bool none_return = more.entering_visits == entering;
  result.details = {
      sum_of(more.waiting, figures),
      ratio_of(more.waiting, entering, figures),
      sum_of(more.visits, figures),
      none_return ? result.response_time : ratio_of({metrics.length}, more.entering_visits, figures),
      figures.mean(more.blocked),
      figures.mean(more.abandon_rate)};
  return result;
}

NetworkEstimate network_of(const std::string& name, const NetworkMetrics& metrics, const Figures& figures) {
  return {name, figures.mean(metrics.customers), sum_of(metrics.throughput, figures),
          ratio_of({metrics.customers}, metrics.entering, figures), sum_of(metrics.losses, figures)};
}

}  // namespace

Estimate tabulate(const Model& model, const Metrics& metrics, const Figures& figures) {
  Estimate result;
  for (const QueueMetrics& own : metrics.queues) {
    const ClassEstimate all = occupancy_of(model.queues[result.queues.size()].name, own, figures);
    QueueEstimate queue = {all.name,
                           all.length,
                           all.utilization,
                           all.throughput,
                           all.response_time,
                           figures.mean(own.full),
                           figures.mean(own.loss_rate),
                           {},
                           {}};
    queue.details = all.details;
    for (const ClassMetrics& part : own.classes)
      queue.classes.push_back(occupancy_of(model.classes[part.class_index].name, part, figures));
    for (const Quantity& share : own.distribution) queue.distribution.push_back(figures.mean(share));
    for (const auto& [first, share] : own.bins) {
      if (!queue.bins.empty()) queue.bins.back().last = first - 1;
      queue.bins.push_back({first, std::nullopt, figures.mean(share)});
    }
    result.queues.push_back(std::move(queue));
  }
  for (const Quantity& loss : metrics.router_losses)
    result.routers.push_back({model.routers[result.routers.size()].name, figures.mean(loss)});
  for (const Quantity& length : metrics.join_lengths)
    result.joins.push_back({model.joins[result.joins.size()].name, figures.mean(length)});
  for (size_t index = 0; index < metrics.region_lengths.size(); ++index)
    result.regions.push_back({model.regions[index].name, figures.mean(metrics.region_lengths[index]),
                              figures.mean(metrics.region_losses[index])});
  if (metrics.system.empty()) return result;
  result.system = {network_of("", metrics.system[0], figures), {}};
  for (size_t index = 1; index < metrics.system.size(); ++index)
    result.system->classes.push_back(
        network_of(model.classes[index - 1].name, metrics.system[index], figures));
  return result;
}

}  // namespace exactq
