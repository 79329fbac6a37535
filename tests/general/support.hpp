#pragma once

#include <cmath>
#include <map>

#include "tests/support/random_general.hpp"
#include "tests/support/runs.hpp"

namespace exactq::test {

inline Model general_model(const std::string& name, const std::vector<std::string>& settings = {}) {
  return load_model(EXACTQ_SOURCE_DIR "/tests/general/models/" + name + ".toml", settings);
}

/// The first from a seed on that has at most so many states.
template <class Generator = RandomGeneral>
Model small_general_model(std::uint64_t seed, double most_states) {
  for (Generator random(seed);;) {
    Model model = random.next();
    validate(model);
    const std::string states = inspect(model).states;
    if (std::isdigit(states[0]) != 0 && std::stod(states) <= most_states) return model;
  }
}

/// Every figure of an estimate but its queries, by name.
inline std::map<std::string, Interval> named_figures(const Estimate& estimate) {
  std::map<std::string, Interval> all;
  const auto add_occupancy = [&](const std::string& name, const auto& part) {
    const QueueDetails& more = part.details.value();
    all.insert({{name + " length", part.length},
                {name + " utilization", part.utilization},
                {name + " throughput", part.throughput},
                {name + " response_time", part.response_time},
                {name + " waiting", more.waiting},
                {name + " waiting_time", more.waiting_time},
                {name + " visit_rate", more.visit_rate},
                {name + " visit_time", more.visit_time},
                {name + " blocked", more.blocked},
                {name + " abandon_rate", more.abandon_rate}});
  };
  const auto add_network = [&](const NetworkEstimate& part) {
    all.insert({{"system " + part.name + " customers", part.customers},
                {"system " + part.name + " throughput", part.throughput},
                {"system " + part.name + " response_time", part.response_time},
                {"system " + part.name + " loss_rate", part.loss_rate}});
  };
  for (const QueueEstimate& queue : estimate.queues) {
    add_occupancy(queue.name, queue);
    all.insert({{queue.name + " full", queue.full}, {queue.name + " loss_rate", queue.loss_rate}});
    for (const ClassEstimate& part : queue.classes) add_occupancy(queue.name + "." + part.name, part);
  }
  for (const RouterEstimate& router : estimate.routers) all[router.name + " loss_rate"] = router.loss_rate;
  for (const JoinEstimate& join : estimate.joins) all[join.name + " length"] = join.length;
  for (const RegionEstimate& region : estimate.regions)
    all.insert({{region.name + " length", region.length}, {region.name + " loss_rate", region.loss_rate}});
  add_network(estimate.system.value());
  for (const NetworkEstimate& part : estimate.system->classes) add_network(part);
  return all;
}

/// Intervals at this confidence all hold in a seeded test, unless something is wrong.
inline constexpr double near_certain = 1 - 1e-6;

inline EstimateOptions replicas(std::uint64_t count, std::uint64_t window, double confidence = near_certain) {
  EstimateOptions what;
  what.samples = count;
  what.window = window;
  what.confidence = confidence;
  return what;
}

inline bool holds(const Interval& interval, double truth) {
  const double rounding = 1e-9 * (1 + std::abs(truth));
  return interval.low - rounding <= truth && truth <= interval.high + rounding;
}

inline void expect_all_held(const Estimate& estimate, const Estimate& truth, const Model& model) {
  const std::map<std::string, Interval> found = named_figures(estimate);
  for (const auto& [name, exact] : named_figures(truth))
    ASSERT_TRUE(std::isnan(exact.value) || holds(found.at(name), exact.value))
        << name << " is " << exact.value << ", not " << found.at(name).low << " to " << found.at(name).high
        << " by " << to_string(estimate.run.method) << "\n"
        << to_toml(model);
}

}  // namespace exactq::test
