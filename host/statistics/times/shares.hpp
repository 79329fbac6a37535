// Intervals for figures by customer, each a ratio of two totals. docs/statistics.md gives the rules.
#pragma once

#include <span>
#include <string>

#include <exactq/estimate.hpp>

namespace exactq {

/// The sums over replicas of some total x, of the customers n whom it is over, and of their products.
struct RatioSums {
  long double x, n, xx, xn, nn;
  long double x_allowance, n_allowance;  ///< See Intervals::allowance.
};

struct TimeAnswer {
  Interval interval;
  std::string note;  ///< Why the interval is only a bound.
};

class Shares {
 public:
  Shares(std::uint64_t replicas, double confidence);

  /// Where each customer adds from 0 to 1 to x.
  [[nodiscard]] TimeAnswer share(const RatioSums& sums) const;
  [[nodiscard]] TimeAnswer mean(const RatioSums& sums) const;

 private:
  /// Of the ratio; 0 if the replicas cannot tell.
  [[nodiscard]] double margin(const RatioSums& sums) const;
  /// Why totals with these sums are not near enough to normal, if so.
  [[nodiscard]] std::string doubt(long double sum, long double squares) const;

  double replicas_;
  double confidence_;
  double student_;
};

/// One minus it.
TimeAnswer complement(TimeAnswer share);

/// The note on a quantile that is infinite.
std::string too_many_unserved(double share);

/// The time within which a share is done, from the shares who are late for rising times, from 0 to infinity.
TimeAnswer quantile_between(std::span<const double> times, std::span<const TimeAnswer> late, double share);

}  // namespace exactq
