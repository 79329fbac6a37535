#include "host/statistics/times/shares.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/statistics/intervals.hpp"
#include "host/statistics/quantiles.hpp"

namespace exactq {
namespace {

// Chances are tabled to within this, and a share must be well above it to be more than a bound.
constexpr double rounding = 1e-9;
constexpr double least_share = 100 * rounding;
// Of fewer than `enough_replicas`, the part that must carry a sum.
constexpr double enough_of_few = 0.6;

constexpr const char* nobody_seen =
    "no such customer was seen to enter; check that one can, or run for longer";

double carriers(long double sum, long double squares) {
  return sum > 0 && squares > 0 ? double(sum * sum / squares) : 0;
}

std::string note_on_corrections(const RatioSums& sums) {
  return sums.x_allowance + sums.n_allowance > 0 ? few_corrections : "";
}

/// One curve of the shares who are late.
class Curve {
 public:
  Curve(std::span<const double> times, std::span<const TimeAnswer> late, double Interval::* part,
        double level)
      : times_(times), late_(late), part_(part), level_(level) {}

  [[nodiscard]] bool is_above(size_t point) const { return at(point) > level_; }

  /// Where it falls to the level, between a point and the one before it, and how far off that may be.
  [[nodiscard]] Interval crossing(size_t point) const {
    if (point == 0) return {0, 0, 0};
    if (point == times_.size()) return {INFINITY, INFINITY, INFINITY};
    const double before = times_[point - 1];
    const double after = times_[point];
    if (!is_plotted(point - 1) || !is_plotted(point))
      return {before + (after - before) * (at(point - 1) - level_) / (at(point - 1) - at(point)), before,
              after};
    const double x = across(point - 1) + (height_of(level_) - height(point - 1)) / slope(point);
    double bend = 0;
    for (const size_t middle : {point - 1, point})
      if (is_plotted(middle - 1) && is_plotted(middle + 1))
        bend = std::max(
            bend, std::abs(slope(middle + 1) - slope(middle)) / (across(middle + 1) - across(middle - 1)));
    const double error = bend * (x - across(point - 1)) * (across(point) - x) / slope(point);
    return {std::exp(x), std::max(before, std::exp(x - error)), std::min(after, std::exp(x + error))};
  }

 private:
  [[nodiscard]] double at(size_t point) const { return late_[point].interval.*part_; }

  // On Weibull's paper, where exponential tails and powers of short times are both straight.
  static double height_of(double late) { return std::log(-std::log(late)); }
  [[nodiscard]] double height(size_t point) const { return height_of(at(point)); }
  [[nodiscard]] double across(size_t point) const { return std::log(times_[point]); }
  [[nodiscard]] bool is_plotted(size_t point) const {
    return std::isfinite(across(point)) && std::isfinite(height(point));
  }
  [[nodiscard]] double slope(size_t point) const {
    return (height(point) - height(point - 1)) / (across(point) - across(point - 1));
  }

  std::span<const double> times_;
  std::span<const TimeAnswer> late_;
  double Interval::* part_;
  double level_;
};

}  // namespace

Shares::Shares(std::uint64_t replicas, double confidence)
    : replicas_(double(replicas)),
      confidence_(confidence),
      student_(replicas > 1 ? student_quantile(confidence, double(replicas - 1)) : 0) {}

double Shares::margin(const RatioSums& sums) const {
  const long double ratio = sums.x / sums.n;
  const long double residuals = sums.xx - 2 * ratio * sums.xn + ratio * ratio * sums.nn;
  if (replicas_ < 2 || !(residuals > 1e-17L * sums.xx)) return 0;
  return double(std::hypot(student_ * std::sqrt(residuals * replicas_ / (replicas_ - 1)),
                           sums.x_allowance + std::abs(ratio) * sums.n_allowance) /
                sums.n);
}

std::string Shares::doubt(long double sum, long double squares) const {
  const double found = carriers(sum, squares);
  if (found >= std::min(double(enough_replicas), enough_of_few * replicas_)) return "";
  return fmt::format(
      "in effect {:.0f} of {:.0f} replicas saw such times, so the interval is a conservative "
      "bound; run for longer",
      found, replicas_);
}

TimeAnswer Shares::share(const RatioSums& sums) const {
  if (!(sums.n > 0)) return {{NAN, 0, 1}, nobody_seen};
  const double value = std::clamp(double(sums.x / sums.n), 0.0, 1.0);
  const double spread = margin(sums);
  std::string note =
      value < 0.5 ? doubt(sums.x, sums.xx) : doubt(sums.n - sums.x, sums.nn - 2 * sums.xn + sums.xx);
  if (note.empty() && (spread == 0 || std::min(value, 1 - value) < least_share))
    note = "the replicas differ too little for more than a conservative bound";
  if (!note.empty()) {
    // A replica's share spreads most if it is only ever 0 or 1.
    const double trials = carriers(sums.n, sums.nn);
    const auto low_end = [&](double share) {
      return share * trials < 1 ? 0 : std::min(share, binomial_low(confidence_, share * trials, trials));
    };
    return {{value, low_end(value), 1 - low_end(1 - value)}, note};
  }
  // On the logarithm of the odds, since a small share is skewed to the right.
  const double factor = std::exp(spread / (value * (1 - value)));
  const auto moved = [&](double by) { return 1 / (1 + (1 - value) / value / by); };
  return {{value, std::max(0.0, moved(1 / factor) - rounding), std::min(1.0, moved(factor) + rounding)},
          note_on_corrections(sums)};
}

TimeAnswer Shares::mean(const RatioSums& sums) const {
  if (!(sums.n > 0)) return {{NAN, 0, INFINITY}, nobody_seen};
  const double value = std::max(0.0, double(sums.x / sums.n));
  const double spread = margin(sums);
  std::string note = doubt(sums.x, sums.xx);
  if (note.empty() && spread == 0) note = "the replicas differ too little for an interval";
  if (!note.empty()) return {{value, 0, INFINITY}, note};
  const double factor = std::exp(spread / value);
  return {{value, value / factor, value * factor}, note_on_corrections(sums)};
}

TimeAnswer complement(TimeAnswer share) {
  share.interval = {1 - share.interval.value, 1 - share.interval.high, 1 - share.interval.low};
  return share;
}

std::string too_many_unserved(double share) {
  return fmt::format("{:.3g}% leave unserved, so no time is enough", 100 * share);
}

// Woodruff's interval: the times at which the share cannot be told from the one asked for. Far points may
// have only loose bounds, so it looks outward from the estimate.
TimeAnswer quantile_between(std::span<const double> times, std::span<const TimeAnswer> late, double share) {
  if (std::isnan(late[0].interval.value)) return {{NAN, 0, INFINITY}, late[0].note};
  const Curve values(times, late, &Interval::value, 1 - share);
  const Curve lows(times, late, &Interval::low, 1 - share);
  const Curve highs(times, late, &Interval::high, 1 - share);
  size_t point = 0;
  while (point < times.size() && values.is_above(point)) ++point;
  size_t earliest = point;
  while (earliest > 0 && !lows.is_above(earliest - 1)) --earliest;
  size_t latest = point;
  while (latest < times.size() && highs.is_above(latest)) ++latest;

  const Interval middle = values.crossing(point);
  TimeAnswer result = {{middle.value, std::min(middle.low, lows.crossing(earliest).low),
                        std::max(middle.high, highs.crossing(latest).high)},
                       ""};
  if (point == times.size()) {
    result.note = too_many_unserved(late.back().interval.value);
  } else if (result.interval.low < result.interval.high) {
    result.note = late[point].note.empty() && point > 1 ? late[point - 1].note : late[point].note;
    if (result.note.empty() && std::isinf(result.interval.high))
      result.note = "too few longer times were seen to bound it from above; run for longer";
  }
  return result;
}

}  // namespace exactq
