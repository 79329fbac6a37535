#include "host/statistics/estimator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/statistics/importance.hpp"
#include "host/statistics/levels.hpp"

namespace exactq {
namespace {

constexpr uint64_t window_limit = uint64_t{1} << 32;
constexpr size_t most_queries = 10'000;

EstimateOptions checked(EstimateOptions options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw InputError(message);
  };
  const auto positive = [](std::optional<double> value) {
    return !value || (*value > 0 && std::isfinite(*value));
  };
  require(options.confidence > 0 && options.confidence < 1,
          "--confidence must lie between 0 and 1, as in 0.95");
  require(options.samples != 0, "an estimate needs at least one sample; raise -n");
  require(positive(options.relative_error), "--rel-error must be above 0, as in 0.01 for 1%");
  require(positive(options.seconds), "--time must be above 0 seconds");
  require(options.window.value_or(0) < window_limit,
          fmt::format("--window must be below {} events", window_limit));
  require(options.queries.size() <= most_queries,
          fmt::format("there are over {} queries; split the run", most_queries));
  require(!options.rare || std::ranges::count(options.queries, QueryKind::probability, &Query::kind) > 0,
          "--rare needs an event to look for; add --prob, as in --prob 'cpu >= 20'");
  return options;
}

}  // namespace

Estimator::Estimator(const Network& network, const EstimateOptions& options)
    : options_(checked(options)), state_(network), metrics_(state_, options.distributions, observables_) {
  size_t splittings = 0;
  for (const Query& query : options.queries) {
    Expression expression = parse_expression(query, state_);
    Asked& asked = asked_.emplace_back(Asked{observables_.add(expression.value), std::nullopt, splittings});
    if (!options.rare || query.kind != QueryKind::probability || expression.value.is_constant()) continue;
    asked.distance = std::move(expression.distances->first);
    ++splittings;
  }
}

PilotChoices Estimator::tune(Pilot& pilot) const {
  PilotChoices choices;
  uint64_t window = 0;
  for (const Asked& asked : asked_) {
    if (!asked.distance) continue;
    fit_levels(choices.splittings.emplace_back(fit_importance(*asked.distance, pilot)), pilot);
    // Splitting leaves time for few replicas, and beside it a window of its length costs next to nothing.
    window = std::max<uint64_t>(window, choices.splittings.back().window);
  }
  if (options_.window || window == 0) window = options_.window ? *options_.window : pilot.window();
  choices.spacing = observables_.spacing(window);
  choices.observations = 1 + window / choices.spacing;
  return choices;
}

const Measurement& Estimator::adopt(const PilotChoices& choices) {
  measurement_ = observables_.measurement(choices.spacing, choices.observations);
  const Network& network = state_.network();
  areas_.clear();
  // A short queue changes many times between observations, and following it costs little.
  if (network.classes() == 1 && choices.window() > choices.observations) {
    measurement_.areas = measurement_.rules.size();
    for (uint32_t column = 0; column < network.columns(); ++column) {
      const auto observable = uint32_t(measurement_.rules.size());
      measurement_.rules.push_back({uint64_t(state_.column(column).high) * choices.window(), observable});
      const uint32_t observed = metrics_.queues[column].length.observable;
      if (observed != nobody)
        areas_[observed] = {observable, 0, choices.observations / double(choices.window())};
    }
  }
  measurement_.splittings = choices.splittings;
  for (size_t plan = 0; plan < choices.splittings.size(); ++plan)
    measurement_.rules.push_back({saturated_score, uint32_t(measurement_.rules.size())});
  return measurement_;
}

Quantity Estimator::finest(const Intervals& intervals, const Quantity& quantity) const {
  const auto area = areas_.find(quantity.observable);
  if (area == areas_.end()) return quantity;
  // An area counts from 0, so it cannot tell how few replicas left a higher least length.
  return quantity.least > 0 && intervals.few_witnesses(quantity) ? quantity : area->second;
}

QueryEstimate Estimator::answer(const Intervals& intervals, size_t index, uint64_t replicas) const {
  const Asked& asked = asked_[index];
  QueryEstimate result = {options_.queries[index], intervals.mean(finest(intervals, asked.quantity)), ""};
  const std::optional<uint64_t> witnesses = intervals.few_witnesses(finest(intervals, asked.quantity));
  if (asked.distance) {
    const Intervals::Splitting found = intervals.splitting(asked.splitting);
    if (found.effective_replicas == 0 && result.interval.value == 0) {
      result.note = "splitting never reached it, so this is only an upper bound; check that it can happen";
    } else if (found.saturated && witnesses) {
      result.interval.value = found.probability.value;
      result.note = "splitting's levels miss the way to it, so this is only a bound; try a simpler condition";
    } else if (found.effective_replicas > 0 && !found.saturated && found.probability.value < 0.5) {
      result.interval = found.probability;
      if (found.effective_replicas < enough_replicas)
        result.note = fmt::format(
            "in effect {:.0f} of {} replicas carry the sum, so the interval cannot be trusted; run for "
            "longer",
            found.effective_replicas, replicas);
    }
  } else if (witnesses) {
    const bool probability = result.query.kind == QueryKind::probability;
    const bool seldom = probability && result.interval.value < 0.5;
    result.note = fmt::format("{} in only {} of {} replicas, so the interval is a conservative bound; {}",
                              seldom        ? "seen"
                              : probability ? "seen to fail"
                                            : "seen to vary",
                              *witnesses, replicas, seldom ? "try --rare" : "run for longer");
  }
  return result;
}

Estimate Estimator::read(std::span<const Tally> tallies, uint64_t replicas) const {
  const Intervals intervals(measurement_, tallies, replicas, options_.confidence);
  const Model& model = state_.network().model;
  Estimate result;
  result.samples = replicas;
  result.window = uint64_t{measurement_.observations - 1} * measurement_.spacing;
  result.confidence = options_.confidence;
  for (const QueueMetrics& metrics : metrics_.queues) {
    QueueEstimate queue = {model.queues[result.queues.size()].name,
                           intervals.mean(finest(intervals, metrics.length)),
                           intervals.mean(metrics.utilization),
                           intervals.mean(metrics.throughput),
                           intervals.ratio(metrics.length, metrics.throughput),
                           intervals.mean(metrics.full),
                           intervals.mean(metrics.loss_rate),
                           {},
                           {}};
    for (const ClassMetrics& part : metrics.classes)
      queue.classes.push_back({model.classes[part.kind].name, intervals.mean(part.length),
                               intervals.mean(part.utilization), intervals.mean(part.throughput),
                               intervals.ratio(part.length, part.throughput)});
    for (const Quantity& share : metrics.distribution) queue.distribution.push_back(intervals.mean(share));
    result.queues.push_back(std::move(queue));
  }
  for (const Quantity& loss : metrics_.router_losses)
    result.routers.push_back({model.routers[result.routers.size()].name, intervals.mean(loss)});
  for (size_t index = 0; index < asked_.size(); ++index)
    result.estimates.push_back(answer(intervals, index, replicas));
  return result;
}

double Estimator::relative_error(std::span<const Tally> tallies, uint64_t replicas) const {
  const Intervals intervals(measurement_, tallies, replicas, options_.confidence);
  double worst = 0;
  for (size_t index = 0; index < asked_.size(); ++index) {
    const QueryEstimate found = answer(intervals, index, replicas);
    worst = std::max(worst, asked_[index].distance && !found.note.empty()
                                ? INFINITY
                                : exactq::relative_error(found.interval));
  }
  for (size_t queue = 0; asked_.empty() && queue < metrics_.queues.size(); ++queue)
    worst = std::max(
        worst, exactq::relative_error(intervals.mean(finest(intervals, metrics_.queues[queue].length))));
  return worst;
}

}  // namespace exactq
