#include "host/statistics/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/chain/general/general_chain.hpp"
#include "host/statistics/format_1/format_1.hpp"
#include "host/statistics/quantiles.hpp"

namespace exactq {
namespace {

using At = Estimator::Overflow::At;

// Of a gap between a search and what its pilot expected, in the search's half-widths.
constexpr double suspicious_gap = 2.5;
constexpr uint64_t enough_rough_replicas = 150;

double width(const Interval& interval) { return interval.high - interval.low; }

/// Only a clear lead counts, so that the choice does not favour an interval that is narrow by chance.
bool much_narrower(const Interval& one, const Interval& other) { return 2 * width(one) < width(other); }

Interval all_losses(const Estimate& estimate) {
  Interval sum;
  const auto add = [&](const auto& places) {
    for (const auto& place : places)
      sum = {sum.value + place.loss_rate.value, sum.low + place.loss_rate.low,
             sum.high + place.loss_rate.high};
  };
  add(estimate.queues);
  add(estimate.routers);
  add(estimate.regions);
  return sum;
}

}  // namespace

Reading::Reading(const Estimator& estimator, std::span<const Tally> tallies, uint64_t replicas)
    : estimator_(estimator),
      measurement_(estimator.measurement()),
      tallies_(tallies),
      replicas_(replicas),
      intervals_(measurement_, tallies, replicas, estimator.options().confidence) {}

Quantity Reading::finest(const Quantity& observed) const {
  const std::optional<Quantity> total = estimator_.observables().totalled(observed);
  // A total counts from 0, so it cannot tell how few replicas left a higher least length.
  if (!total || (observed.least > 0 && intervals_.few_witnesses(observed))) return observed;
  // A flow's rate in the observed states beats a count of its events where those are few, and the rate
  // steady.
  const bool is_flow =
      std::ranges::binary_search(measurement_.rate_meters, observed.observable, {}, &Meter::observable);
  return is_flow && intervals_.is_normal(observed) &&
                 much_narrower(intervals_.mean(observed), intervals_.mean(*total))
             ? observed
             : *total;
}

std::optional<Interval> Reading::controlled(const Quantity& quantity, const Interval& plain) const {
  return estimator_.options().controls ? estimator_.controls().mean(quantity, plain, intervals_)
                                       : std::nullopt;
}

Interval Reading::mean(const Quantity& quantity) const {
  const Interval plain = plain_mean(quantity);
  return controlled(quantity, plain).value_or(plain);
}

// Nothing is known of how the errors of controlled parts go together, so the interval allows for the worst.
Interval Reading::ratio(const Quantity& numerator, const Quantity& denominator) const {
  const Interval plain = plain_ratio(numerator, denominator);
  if (!controlled(numerator, plain_mean(numerator)) && !controlled(denominator, plain_mean(denominator)))
    return plain;
  const Interval top = mean(numerator);
  const Interval bottom = mean(denominator);
  if (bottom.low <= 0) return plain;
  const Interval found = {top.value / bottom.value, top.low / bottom.high, top.high / bottom.low};
  return width(found) < width(plain) ? found : plain;
}

Interval Reading::plain_mean(const Quantity& quantity) const {
  const Quantity best = finest(quantity);
  Interval found = intervals_.mean(best);
  // A bound on a count allows for every event being one, and a bound on the rate only for what the model can
  // do.
  if (best.observable != quantity.observable && !intervals_.is_normal(best) &&
      !measurement_.rate_meters.empty() && !intervals_.is_normal(quantity))
    found.high = std::min(found.high, intervals_.mean(quantity).high + found.value);
  return found;
}

// The two parts come from the same observations, or both from every event, so that their errors cancel.
Interval Reading::plain_ratio(const Quantity& numerator, const Quantity& denominator) const {
  const Interval observed = intervals_.ratio(numerator, denominator);
  const std::optional<Quantity> below = estimator_.observables().totalled(denominator);
  if (!below) return observed;
  const Interval total =
      intervals_.ratio(estimator_.observables().totalled(numerator).value_or(numerator), *below);
  return much_narrower(observed, total) && !std::isnan(observed.value) ? observed : total;
}

std::string Reading::doubt_about_spread(const Intervals::Splitting& found, double enough) const {
  if (found.effective_replicas >= enough) return "";
  return fmt::format(
      "in effect {:.0f} of {} replicas carry the sum, so the interval cannot be trusted; run for longer",
      found.effective_replicas, replicas_);
}

Reading::Answer Reading::restarted(const Quantity& plain, uint32_t search) const {
  const RestartPlan& plan = measurement_.restarts[search];
  Intervals::Splitting found = intervals_.splitting(
      measurement_.observables() + search, std::ldexp(1.0 / plan.window, -int(plan.thresholds.size())), 0);
  found.interval.high = std::max(found.interval.value, std::min(1.0, found.interval.high));
  const bool saturated = found.greatest_score == saturated_score;
  Answer result = {mean(plain), ""};
  if (found.effective_replicas == 0 && result.interval.value == 0) {
    result.note = "splitting never reached it, so this is only an upper bound; check that it can happen";
  } else if (saturated && intervals_.few_witnesses(plain)) {
    result.interval.value = found.interval.value;
    result.note = "splitting's levels miss the way to it, so this is only a bound; try a simpler condition";
  } else if (found.effective_replicas > 0 && !saturated && found.interval.value < 0.5) {
    result = {found.interval, doubt_about_spread(found, enough_replicas)};
  }
  return result;
}

Reading::Answer Reading::searched(const Quantity& plain, uint32_t search, bool losses) const {
  const RarePlan& plan = measurement_.rare[search];
  const Interval unaided = mean(plain);
  const bool common = intervals_.is_normal(finest(plain)) && replicas_ >= enough_replicas;
  const auto bound = [&](const std::string& why) {
    return Answer{unaided, common ? "" : "this is only a bound: " + why};
  };
  if (!plan.obstacle.empty()) return bound(plan.obstacle);

  // Replicas may all look alike, and yet a share of them that this run was too short to meet may not.
  const double unseen = binomial_high(estimator_.options().confidence, 0, double(replicas_));
  const uint32_t first = measurement_.observables() + 2 * search;
  const Intervals::Splitting time = intervals_.splitting(first, plan.probability / RarePlan::units, unseen);
  Intervals::Splitting found =
      losses ? intervals_.splitting(first + 1, plan.loss_rate / RarePlan::units, unseen) : time;
  if (found.effective_replicas == 0) return bound("the search did not reach it; run for longer");
  // Corrections may have taken a little off a score that was saturated.
  if (found.greatest_score >= saturated_way_score / 2)
    return bound("the pilot misjudged the way to it; try a simpler condition");
  if (!losses)
    found.interval = {std::min(found.interval.value, 1.0), std::min(found.interval.low, 1.0),
                      std::min(found.interval.high, 1.0)};

  // The scores have a heavier tail where the cells leave phases and orders out.
  const bool rough = estimator_.chain().general && plan.leeway > complete_leeway;
  std::string note = doubt_about_spread(found, rough ? enough_rough_replicas : enough_replicas);
  const double margin = std::pow(time.interval.high / time.interval.value, suspicious_gap) * plan.leeway;
  if (note.empty() && (time.interval.value * margin < plan.least_probability ||
                       time.interval.value / margin > plan.probability))
    note = fmt::format(
        "the pilot expected a probability near {:.2g}, so the search may have missed a way to it and the "
        "interval cannot be trusted; run for longer",
        plan.probability);
  if (common && (!note.empty() || much_narrower(unaided, found.interval))) return {unaided, ""};
  return {found.interval, note};
}

Reading::Answer Reading::answer(const Estimator::Asked& asked, bool probability) const {
  if (asked.time) {
    TimeAnswer found = estimator_.times().answer(*asked.time, tallies_, intervals_,
                                                 Shares(replicas_, estimator_.options().confidence));
    return {found.interval, std::move(found.note)};
  }
  if (asked.spread) {
    Spreads::Answer found = estimator_.spreads().answer(*asked.spread, *this);
    return {found.interval, std::move(found.note)};
  }
  if (asked.search)
    return measurement_.restarts.empty() ? searched(asked.quantity, *asked.search, false)
                                         : restarted(asked.quantity, *asked.search);
  Answer result = {mean(asked.quantity), ""};
  if (const std::optional<uint64_t> witnesses = intervals_.few_witnesses(finest(asked.quantity))) {
    const bool seldom = probability && result.interval.value < 0.5;
    result.note = fmt::format("{} in only {} of {} replicas, so the interval is a conservative bound; {}",
                              seldom        ? "seen"
                              : probability ? "seen to fail"
                                            : "seen to vary",
                              *witnesses, replicas_, seldom ? "try --rare" : "run for longer");
  }
  if (result.note.empty() && intervals_.rests_on_few_corrections(asked.quantity))
    result.note = few_corrections;
  return result;
}

template <class Use>
void Reading::for_each_overflow(Use use) const {
  const Metrics& metrics = estimator_.metrics();
  for (const Estimator::Overflow& overflow : estimator_.overflows()) {
    if (overflow.at == At::queue)
      use(overflow, false, searched(metrics.queues[overflow.index].full, overflow.search, false));
    const Quantity& losses = overflow.at == At::queue    ? metrics.queues[overflow.index].loss_rate
                             : overflow.at == At::router ? metrics.router_losses[overflow.index]
                                                         : metrics.region_losses[overflow.index];
    if (losses.observable != nobody) use(overflow, true, searched(losses, overflow.search, true));
  }
}

Estimate Reading::report() const {
  const EstimateOptions& options = estimator_.options();
  Estimate result = tabulate(estimator_.chain().model, estimator_.metrics(), *this);
  result.samples = replicas_;
  result.window = uint64_t{measurement_.observations - 1} * measurement_.spacing;
  result.confidence = options.confidence;
  if (options.controls && replicas_ >= fewest_controlled_replicas)
    result.controls = measurement_.controls.rows.controls();
  for (const Estimator::Asked& asked : estimator_.asked()) {
    const Query& query = options.queries[result.estimates.size()];
    auto [interval, note] = answer(asked, query.kind == QueryKind::probability);
    if (asked.search && !measurement_.restarts.empty())
      if (const std::string doubt =
              format_1::doubt_about(measurement_.restarts[*asked.search], estimator_.chain());
          !doubt.empty())
        note += (note.empty() ? "" : "; also, ") + doubt;
    result.estimates.push_back({query, interval, note});
  }
  for_each_overflow([&](const Estimator::Overflow& overflow, bool losses, const Answer& found) {
    const auto put = [&](const std::string& place, Interval& figure) {
      figure = found.interval;
      if (!found.note.empty())
        result.notes.push_back(figure_name(losses ? "loss rate" : "full", place) + ": " + found.note);
    };
    const uint32_t index = overflow.index;
    if (overflow.at == At::router) return put(result.routers[index].name, result.routers[index].loss_rate);
    if (overflow.at == At::region) return put(result.regions[index].name, result.regions[index].loss_rate);
    put(result.queues[index].name, losses ? result.queues[index].loss_rate : result.queues[index].full);
  });
  if (!estimator_.overflows().empty() && result.system) result.system->loss_rate = all_losses(result);
  note_bounds(result);
  if (estimator_.chain().general) note_general_doubts(result);
  return result;
}

double Reading::relative_error() const {
  if (!doubt_about_phases().empty()) return INFINITY;
  double worst = 0;
  const auto judge = [&](const Answer& found, bool searched_for) {
    worst = std::max(worst,
                     searched_for && !found.note.empty() ? INFINITY : exactq::relative_error(found.interval));
  };
  for (const Estimator::Asked& asked : estimator_.asked()) {
    if (asked.spread) {
      worst = std::max(worst, estimator_.spreads().answer(*asked.spread, *this).relative_error);
    } else {
      judge(answer(asked, false), asked.search.has_value());
    }
  }
  bool judged = !estimator_.asked().empty();
  // No time would help where the pilot found no way.
  for_each_overflow([&](const Estimator::Overflow& overflow, bool /*losses*/, const Answer& found) {
    if (!measurement_.rare[overflow.search].obstacle.empty()) return;
    judge(found, true);
    judged = true;
  });
  if (judged) return worst;
  for (const QueueMetrics& queue : estimator_.metrics().queues) judge({mean(queue.length), ""}, false);
  return worst;
}

double Reading::error_of_losses() const {
  std::vector<Quantity> losses = estimator_.metrics().router_losses;
  std::ranges::copy(estimator_.metrics().region_losses, std::back_inserter(losses));
  for (const QueueMetrics& queue : estimator_.metrics().queues) losses.push_back(queue.loss_rate);
  double worst = 0;
  for (const Quantity& loss : losses)
    if (const Interval found = mean(loss); found.value > 0)
      worst = std::max(worst, exactq::relative_error(found));
  return worst;
}

std::vector<std::string> doubts_about(const Estimator& estimator) {
  std::vector<std::string> doubts;
  const std::vector<RestartPlan>& restarts = estimator.measurement().restarts;
  for (size_t index = 0; index < estimator.asked().size() && !restarts.empty(); ++index) {
    const std::optional<uint32_t> search = estimator.asked()[index].search;
    const std::string doubt = search ? format_1::doubt_about(restarts[*search], estimator.chain()) : "";
    if (!doubt.empty())
      doubts.push_back(in_quotes(estimator.options().queries[index].expression) + ": " + doubt);
  }
  return doubts;
}

}  // namespace exactq
