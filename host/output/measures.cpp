#include "host/output/measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/model/text/messages.hpp"
#include "host/output/table.hpp"

namespace exactq {
namespace {

template <class Part>
Measures occupancy_measures(const Part& part, const Measures& own) {
  Measures all = {{"length", part.length},
                  {"utilization", part.utilization},
                  {"throughput", part.throughput},
                  {"response_time", part.response_time}};
  all.insert(all.end(), own.begin(), own.end());
  if (part.details) std::ranges::move(measures(*part.details), std::back_inserter(all));
  return all;
}

}  // namespace

Measures measures(const ClassEstimate& part) { return occupancy_measures(part, {}); }

Measures measures(const QueueEstimate& queue) {
  return occupancy_measures(queue, {{"full", queue.full}, {"loss_rate", queue.loss_rate}});
}

Measures measures(const QueueDetails& details) {
  return {{"waiting", details.waiting},       {"waiting_time", details.waiting_time},
          {"visit_rate", details.visit_rate}, {"visit_time", details.visit_time},
          {"blocked", details.blocked},       {"abandon_rate", details.abandon_rate}};
}

Measures measures(const RouterEstimate& router) { return {{"loss_rate", router.loss_rate}}; }

Measures measures(const JoinEstimate& join) { return {{"length", join.length}}; }

Measures measures(const RegionEstimate& region) {
  return {{"length", region.length}, {"loss_rate", region.loss_rate}};
}

Measures measures(const NetworkEstimate& network) {
  return {{"customers", network.customers},
          {"throughput", network.throughput},
          {"response_time", network.response_time},
          {"loss_rate", network.loss_rate}};
}

std::vector<NamedInterval> named_intervals(const Estimate& estimate) {
  std::vector<NamedInterval> all;
  const auto add = [&](const std::string& name, const std::string& class_name, const auto& part,
                       const char* prefix = "") {
    for (const auto& [metric, interval] : measures(part))
      all.push_back({name, class_name, prefix + metric, interval});
  };
  for (const QueueEstimate& queue : estimate.queues) {
    add(queue.name, "", queue);
    for (const ClassEstimate& part : queue.classes) add(queue.name, part.name, part);
    for (size_t length = 0; length < queue.distribution.size(); ++length)
      all.push_back({queue.name, "", fmt::format("p{}", length), queue.distribution[length]});
  }
  for (const RouterEstimate& router : estimate.routers) add(router.name, "", router);
  for (const JoinEstimate& join : estimate.joins) add(join.name, "", join);
  for (const RegionEstimate& region : estimate.regions) add(region.name, "", region);
  if (estimate.system) {
    add("system", "", *estimate.system, "system_");
    for (const NetworkEstimate& part : estimate.system->classes) add("system", part.name, part, "system_");
  }
  for (const QueryEstimate& found : estimate.estimates)
    all.push_back({found.query.expression, "", keyword(found.query.kind), found.interval});
  return all;
}

std::string query_label(const Query& query) {
  return fmt::format("{}({})", query.kind == QueryKind::probability ? "P" : keyword(query.kind),
                     printable(query.expression));
}

std::string replicas_text(const Estimate& estimate) {
  // With a stand-in law, a sample is exact only for another model.
  const char* noun = estimate.run.lag                         ? "signed sample"
                     : estimate.run.warm_up                   ? "replica"
                     : estimate.guarantee == Guarantee::exact ? "exact sample"
                                                              : "sample";
  return fmt::format("{} {}{}", grouped(estimate.samples), noun, estimate.samples == 1 ? "" : "s");
}

const Estimate& weakest_of(const Sweep& sweep) {
  return std::ranges::max_element(sweep.points, {},
                                  [](const SweepPoint& point) { return point.estimate.guarantee; })
      ->estimate;
}

std::vector<std::string> caveats_of(const Sweep& sweep) {
  std::vector<std::pair<std::string, std::vector<std::string>>> found;
  for (const SweepPoint& point : sweep.points) {
    for (const std::string& caveat : point.estimate.caveats) {
      auto known = std::ranges::find_if(found, [&](const auto& entry) { return entry.first == caveat; });
      if (known == found.end()) known = found.insert(known, {caveat, {}});
      known->second.push_back(point.value);
    }
  }
  std::vector<std::string> caveats;
  caveats.reserve(found.size());
  for (const auto& [caveat, values] : found)
    caveats.push_back(values.size() == sweep.points.size()
                          ? caveat
                          : fmt::format("at {}={}, {}", sweep.key, fmt::join(values, ","), caveat));
  return caveats;
}

const char* keyword(QueryKind kind) { return std::array{"probability", "mean", "quantile"}[size_t(kind)]; }

const char* keyword(StopReason reason) {
  return std::array{"samples", "relative_error", "time", "interrupted", "solved", "target"}.at(
      size_t(reason));
}

const char* keyword(Guarantee guarantee) {
  return std::array{"solved", "exact", "unbiased", "approximate"}.at(size_t(guarantee));
}

const char* keyword(NetworkKind kind) { return std::array{"closed", "open", "multiclass"}.at(size_t(kind)); }

}  // namespace exactq
