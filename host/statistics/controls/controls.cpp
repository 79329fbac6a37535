#include "host/statistics/controls/controls.hpp"

#include <algorithm>
#include <cmath>

#include <exactq/error.hpp>

#include "host/statistics/controls/tables.hpp"

namespace exactq {
namespace {

// A replica's value has about so many bits.
constexpr int twin_bits = 40;
// Shares of the plain interval's width. Only a clear lead counts, lest the choice favour an interval that is
// narrow by chance; and no fit is trusted to explain everything.
constexpr double clear_lead = 0.8;
constexpr double narrowest = 1.0 / 32;
// Of the plain half-width: a gap between the two values that chance does not explain.
constexpr double suspicious_distance = 2.5;

}  // namespace

void Controls::adopt(const Chain& chain, const ControlChoices& choices, Measurement& measurement) {
  if (choices.spacing == 0) return;
  ControlPlan plan = plan_controls(chain, measurement, choices);
  const size_t targets = choices.targets.size();
  const uint64_t events = uint64_t{measurement.observations - (chain.general ? 0 : 1)} * measurement.spacing;
  if (events == 0 || choices.coefficients.size() != targets * plan.rows.controls() ||
      choices.sizes.size() != targets || choices.surprises.size() != targets)
    throw InputError("the job's control variates are incomplete; begin a new job");
  plan.coefficients = choices.coefficients;
  plan.first_observable = measurement.rules.size();
  const auto observations = double(divide_up<uint64_t>(events, choices.spacing));
  for (size_t target = 0; target < targets; ++target) {
    int bits = 0;
    std::frexp(observations * choices.sizes[target], &bits);
    const double units = plan.units.emplace_back(std::ldexp(1, twin_bits - bits));
    const auto observable = uint32_t(measurement.rules.size());
    twins_[choices.targets[target]] = {observable, 1 / (units * observations),
                                       choices.surprises[target] * units};
    measurement.rules.push_back({INT64_MAX, observable, true});
  }
  measurement.controls = std::move(plan);
}

std::optional<Interval> Controls::mean(const Quantity& quantity, const Interval& plain,
                                       const Intervals& intervals) const {
  const auto found = twins_.find(quantity.observable);
  if (found == twins_.end() || intervals.replicas() < fewest_controlled_replicas ||
      !intervals.is_normal(quantity))
    return std::nullopt;
  const Twin& twin = found->second;
  const auto [centre, spread] = intervals.average_with_surprises(twin.observable, twin.surprise);
  const double value = quantity.scale * (quantity.least + centre * twin.scale);
  const double plain_margin = (plain.high - plain.low) / 2;
  const double margin = std::max(quantity.scale * twin.scale * spread, narrowest * plain_margin);
  const Interval range = intervals.range(quantity);
  if (!(margin < clear_lead * plain_margin) ||
      std::abs(value - plain.value) > suspicious_distance * plain_margin)
    return std::nullopt;
  const double possible = std::clamp(value, range.low, range.high);
  return Interval{possible, std::max(possible - margin, range.low), std::min(possible + margin, range.high)};
}

}  // namespace exactq
