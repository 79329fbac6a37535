#include "host/statistics/intervals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/statistics/quantiles.hpp"

namespace exactq {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

}  // namespace

Intervals::Intervals(const Measurement& measurement, std::span<const Tally> tallies, uint64_t replicas,
                     double confidence)
    : measurement_(measurement),
      tallies_(tallies),
      replicas_(replicas),
      confidence_(confidence),
      student_(replicas > 1 ? student_quantile(confidence, double(replicas - 1)) : infinity) {}

long double Intervals::average(uint32_t observable) const { return tallies_[observable].total() / replicas_; }

long double Intervals::covariance(uint32_t observable, uint32_t other) const {
  if (observable == nobody || other == nobody) return 0;
  const long double products =
      (observable == other ? tallies_[observable].squares : tallies_[observable].cross).value();
  return (products / replicas_ - average(observable) * average(other)) / (replicas_ - 1);
}

std::optional<uint64_t> Intervals::few_witnesses(const Quantity& quantity) const {
  if (quantity.observable == nobody) return std::nullopt;
  const Tally& tally = tallies_[quantity.observable];
  const uint64_t witnesses = std::min(tally.above_zero, tally.below_ceiling);
  return witnesses < std::min(enough_replicas, replicas_) ? std::optional(witnesses) : std::nullopt;
}

bool Intervals::is_normal(const Quantity& quantity) const {
  if (quantity.observable == nobody) return true;
  return !few_witnesses(quantity) &&
         tallies_[quantity.observable].least < tallies_[quantity.observable].greatest;
}

// A variable spreads most when it takes only the ends of its range, which makes it binomial. Besides,
// a replica that left an end did so by at least 1.
std::pair<double, double> Intervals::bounds(uint32_t observable) const {
  const Tally& tally = tallies_[observable];
  const auto ceiling = double(measurement_.rules[observable].ceiling);
  const auto trials = double(replicas_);
  const double successes = std::clamp(double(tally.total()) / ceiling, 0.0, trials);
  const double as_binomial = successes < 1 ? 0 : ceiling * binomial_low(confidence_, successes, trials);
  const double from_above =
      trials - successes < 1 ? ceiling : ceiling * binomial_high(confidence_, successes, trials);
  if (measurement_.rules[observable].is_signed) {
    // A replica that left an end may have left it the other way, or by more than the range.
    const double witnesses = double(std::min(tally.above_zero, tally.below_ceiling));
    const double unseen =
        ceiling * binomial_high(confidence_, witnesses, trials) * (1 + 2 * mean_corrections());
    const double centre = ceiling * successes / trials;
    const double margin = margin_of(observable);
    return tally.above_zero <= tally.below_ceiling
               ? std::pair(std::max(0.0, std::min(as_binomial, centre - margin)),
                           std::min(ceiling, std::max(unseen, centre + margin)))
               : std::pair(std::max(0.0, std::min(ceiling - unseen, centre - margin)),
                           std::min(ceiling, std::max(from_above, centre + margin)));
  }
  return {std::max(as_binomial, binomial_low(confidence_, double(tally.above_zero), trials)),
          std::min(from_above, ceiling - binomial_low(confidence_, double(tally.below_ceiling), trials))};
}

double Intervals::mean_corrections() const {
  return measurement_.corrections == nobody ? 0 : double(average(measurement_.corrections));
}

double Intervals::farthest_deviation(uint32_t observable) const {
  const Tally& tally = tallies_[observable];
  const auto centre = double(average(observable));
  return std::max(double(int64_t(tally.greatest - Tally::signed_zero)) - centre,
                  centre - double(int64_t(tally.least - Tally::signed_zero)));
}

bool Intervals::rests_on_few_corrections(const Quantity& quantity) const {
  // Of the replicas' whole spread. So much in one is very unlikely for anything but a heavy tail.
  constexpr double great_share = 0.3;
  if (quantity.observable == nobody || mean_corrections() == 0 || replicas_ < 2 * enough_replicas)
    return false;
  const double farthest = farthest_deviation(quantity.observable) / double(replicas_);
  return farthest * farthest > great_share * double(covariance(quantity.observable, quantity.observable));
}

double Intervals::margin_of(uint32_t observable) const {
  if (replicas_ < 2) return infinity;
  const double margin = student_ * std::sqrt(std::max(0.0, double(covariance(observable, observable))));
  return std::hypot(margin, allowance(observable) / double(replicas_));
}

// As for a search's scores, allow for two more as far out.
double Intervals::allowance(uint32_t observable) const {
  return rests_on_few_corrections({observable}) ? 2 * farthest_deviation(observable) : 0;
}

double Intervals::terms_of(const Quantity& quantity) const {
  return double(measurement_.observations) * (quantity.per_event ? measurement_.spacing : 1);
}

Interval Intervals::range(const Quantity& quantity) const {
  const double low = quantity.scale * quantity.least;
  return {
      low, low,
      low + quantity.scale * double(measurement_.rules[quantity.observable].ceiling) / terms_of(quantity)};
}

std::pair<double, double> Intervals::average_with_surprises(uint32_t observable, double surprise) const {
  return {double(average(observable)),
          std::hypot(margin_of(observable), -std::log1p(-confidence_) * surprise / double(replicas_))};
}

Interval Intervals::mean(const Quantity& quantity) const {
  const auto scaled = [&](double sum) {
    return quantity.scale * (quantity.least + sum / terms_of(quantity));
  };
  if (quantity.observable == nobody) return {scaled(0), scaled(0), scaled(0)};
  const TallyRule& rule = measurement_.rules[quantity.observable];
  const auto ceiling = double(rule.ceiling);
  auto centre = double(average(quantity.observable));
  if (rule.is_signed) centre = std::clamp(centre, 0.0, ceiling);
  if ((ceiling == 1 && !rule.is_signed) || !is_normal(quantity)) {
    const auto [low, high] = bounds(quantity.observable);
    return {scaled(centre), scaled(std::min(low, centre)), scaled(std::max(high, centre))};
  }
  const double margin = margin_of(quantity.observable);
  return {scaled(centre), scaled(std::max(0.0, centre - margin)),
          scaled(std::clamp(ceiling, centre, centre + margin))};
}

Interval Intervals::ratio(const Quantity& numerator, const Quantity& denominator) const {
  if (numerator.observable == denominator.observable && numerator.observable != nobody &&
      numerator.least == denominator.least) {
    const double exact = numerator.scale / denominator.scale;
    return {exact, exact, exact};
  }
  const Interval top = mean(numerator);
  const Interval bottom = mean(denominator);
  if (bottom.high == 0) return {undefined, undefined, undefined};
  const double value = bottom.value > 0 ? top.value / bottom.value : undefined;
  const bool are_partners = numerator.observable == nobody || denominator.observable == nobody ||
                            numerator.observable == denominator.observable ||
                            measurement_.rules[denominator.observable].partner == numerator.observable;
  if (!are_partners || !is_normal(numerator) || !is_normal(denominator) || bottom.value == 0 ||
      rests_on_few_corrections(numerator) || rests_on_few_corrections(denominator))
    return {value, top.low / bottom.high, bottom.low > 0 ? top.high / bottom.low : infinity};
  // The delta method, on the logarithm. Residuals are numerator - value × denominator.
  const long double up = numerator.scale / terms_of(numerator);
  const long double down = value * denominator.scale / terms_of(denominator);
  const long double variance = up * up * covariance(numerator.observable, numerator.observable) -
                               2 * up * down * covariance(denominator.observable, numerator.observable) +
                               down * down * covariance(denominator.observable, denominator.observable);
  // The two can be proportional in every state seen, and not in all: as in a queue that never had to wait.
  if (top.value == 0 ||
      !(variance > 1e-12L * up * up * covariance(numerator.observable, numerator.observable)))
    return {value, top.low / bottom.high, top.high / bottom.low};
  const double factor = std::exp(student_ * std::sqrt(double(variance)) / top.value);
  return {value, value / factor, value * factor};
}

Intervals::Splitting Intervals::splitting(uint32_t observable, double scale, double unseen) const {
  const Tally& tally = tallies_[observable];
  if (tally.total() <= 0) return {{0, 0, infinity}, 0, 0};
  const uint64_t greatest = measurement_.rules[observable].is_signed
                                ? std::max(tally.greatest - Tally::signed_zero,
                                           Tally::signed_zero - std::min(tally.least, Tally::signed_zero))
                                : tally.greatest;
  const double value = scale * double(average(observable));
  const auto sum = static_cast<long double>(tally.sum);
  // On the logarithm, since scores are skewed to the right.
  const double spread =
      replicas_ < 2 ? infinity
                    : student_ * double(std::sqrt(std::max(0.0L, covariance(observable, observable))) /
                                        average(observable));
  // Where one score is a good part of the sum, the spread of a sample understates that of the scores. So the
  // interval also allows for two more as great.
  const double heavy = unseen > 0 ? 2 * double(greatest / sum) : 0;
  const double factor =
      spread == 0 && unseen == 0 ? infinity : std::exp(std::max(std::hypot(spread, heavy), unseen));
  return {{value, value / factor, value * factor}, double(sum * sum / tally.squares.value()), greatest};
}

double relative_error(const Interval& interval) {
  if (interval.low == interval.high) return 0;
  if (!std::isfinite(interval.value)) return infinity;
  return interval.value == 0 ? infinity : (interval.high - interval.low) / 2 / std::abs(interval.value);
}

}  // namespace exactq
