#include "host/runs/named_figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"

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

constexpr std::string_view of_system = "system_";

/// An estimate with every figure that the model could have, all 0.
Estimate blank_estimate(const Model& model) {
  Estimate blank;
  SystemEstimate& system = blank.system.emplace();
  const auto add_each = [](auto& figures, const auto& parts) {
    for (const auto& part : parts) figures.emplace_back().name = part.name;
  };
  add_each(blank.queues, model.queues);
  add_each(blank.routers, model.routers);
  add_each(blank.joins, model.joins);
  add_each(blank.regions, model.regions);
  add_each(system.classes, model.classes);
  for (size_t index = 0; index < model.queues.size(); ++index) {
    QueueEstimate& queue = blank.queues[index];
    queue.details.emplace();
    for (size_t member = 0; member < model.classes.size(); ++member)
      if (!model.queues[index].service[member].routes.empty())
        queue.classes.push_back({model.classes[member].name, {}, {}, {}, {}, QueueDetails{}});
  }
  return blank;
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
    for (const Bin& bin : queue.bins)
      all.push_back({queue.name, "", "bin" + lengths_of(bin), bin.probability});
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

const char* keyword(QueryKind kind) { return std::array{"probability", "mean", "quantile"}[size_t(kind)]; }

std::vector<Bin> bins_of(const QueueEstimate& queue) {
  std::vector<Bin> bins = queue.bins;
  if (!bins.empty() || queue.distribution.empty()) return bins;
  for (int64_t length = 0; length < std::ssize(queue.distribution); ++length)
    bins.push_back({length, length, queue.distribution[length]});
  bins.back().last.reset();
  return bins;
}

std::string lengths_of(const Bin& bin) {
  if (!bin.last) return fmt::format("{}+", bin.first);
  return bin.last == bin.first ? std::to_string(bin.first) : fmt::format("{}-{}", bin.first, *bin.last);
}

std::string NamedInterval::dotted() const {
  return fmt::format("{}.{}{}{}", name, class_name, class_name.empty() ? "" : ".",
                     metric.substr(metric.starts_with(of_system) ? of_system.size() : 0));
}

std::vector<NamedInterval> figures_named(const Estimate& estimate, const std::string& name) {
  std::vector<NamedInterval> all = named_intervals(estimate);
  std::erase_if(all, [&](const NamedInterval& figure) {
    return figure.dotted() != name && !(figure.class_name.empty() && figure.metric == folded(name));
  });
  return all;
}

size_t count_figures(const Estimate& estimate, const std::string& name, const char* argument) {
  if (const size_t count = figures_named(estimate, name).size(); count > 0) return count;
  std::vector<std::string> known;
  for (const NamedInterval& figure : named_intervals(estimate))
    known.push_back(name.find('.') == std::string::npos ? figure.metric : figure.dotted());
  throw InputError(
      fmt::format("`{}`: no metric is named {}; {}", argument, in_quotes(name), did_you_mean(name, known)));
}

size_t count_figures(const Model& model, const std::string& name, const char* argument) {
  return count_figures(blank_estimate(model), name, argument);
}

}  // namespace exactq
