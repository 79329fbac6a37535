#include "host/statistics/figures.hpp"

namespace exactq {
namespace {

ClassEstimate occupancy_of(const std::string& name, const Occupancy& metrics, const Figures& figures) {
  const double stay = metrics.known_stay;
  return {name, figures.mean(metrics.length), figures.mean(metrics.utilization),
          figures.mean(metrics.throughput),
          stay > 0 ? Interval{stay, stay, stay} : figures.ratio(metrics.length, metrics.throughput)};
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
    for (const ClassMetrics& part : own.classes)
      queue.classes.push_back(occupancy_of(model.classes[part.class_index].name, part, figures));
    for (const Quantity& share : own.distribution) queue.distribution.push_back(figures.mean(share));
    result.queues.push_back(std::move(queue));
  }
  for (const Quantity& loss : metrics.router_losses)
    result.routers.push_back({model.routers[result.routers.size()].name, figures.mean(loss)});
  return result;
}

}  // namespace exactq
