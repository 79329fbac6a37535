#pragma once

#include <span>

#include <exactq/estimate.hpp>

#include "host/statistics/observables.hpp"

namespace exactq {

/// Fewer replicas than this do not make a sum normal.
inline constexpr uint64_t enough_replicas = 30;

inline constexpr const char* few_corrections =
    "a few corrections carry the sum, so the interval is widened and may still be too narrow; a longer --lag "
    "would "
    "make them rarer";

/// Turns the tallies of independent replicas into intervals. docs/statistics.md gives the rules.
class Intervals {
 public:
  Intervals(const Measurement& measurement, std::span<const Tally> tallies, uint64_t replicas,
            double confidence);

  [[nodiscard]] Interval mean(const Quantity& quantity) const;
  [[nodiscard]] Interval ratio(const Quantity& numerator, const Quantity& denominator) const;
  /// How many replicas saw the quantity leave whichever end of its range fewer did, if that is too few
  /// to go by their spread.
  [[nodiscard]] std::optional<uint64_t> few_witnesses(const Quantity& quantity) const;

  /// Whether the replicas' spread can be trusted to give its interval.
  [[nodiscard]] bool is_normal(const Quantity& quantity) const;

  /// Of signed samples: whether one replica has a great part of the spread. Its interval is then widened.
  [[nodiscard]] bool rests_on_few_corrections(const Quantity& quantity) const;

  /// What its sum over the replicas is then widened by; otherwise 0.
  [[nodiscard]] double allowance(uint32_t observable) const;

  [[nodiscard]] uint64_t replicas() const { return replicas_; }
  /// From the least that a quantity can be to the greatest.
  [[nodiscard]] Interval range(const Quantity& quantity) const;
  /// An observable's average and half-width. That also allows for as many events as a run could have missed,
  /// each of which adds `surprise` to a replica.
  [[nodiscard]] std::pair<double, double> average_with_surprises(uint32_t observable, double surprise) const;

  struct Splitting {
    Interval interval;
    double effective_replicas;  ///< How many equal scores would spread the sum as evenly.
    uint64_t greatest_score;
  };
  /// The mean of a search's scores, times `scale`. `unseen` is the least that its interval may allow, as a
  /// share of it, for what no replica saw.
  [[nodiscard]] Splitting splitting(uint32_t observable, double scale, double unseen) const;

 private:
  [[nodiscard]] long double average(uint32_t observable) const;
  /// Of two averages, which must be the same or partners.
  [[nodiscard]] long double covariance(uint32_t observable, uint32_t other) const;
  [[nodiscard]] std::pair<double, double> bounds(uint32_t observable) const;
  /// The half-width of an average, by the replicas' spread.
  [[nodiscard]] double margin_of(uint32_t observable) const;
  /// How many values a replica's sum is over.
  [[nodiscard]] double terms_of(const Quantity& quantity) const;
  [[nodiscard]] double mean_corrections() const;
  /// Of a replica's signed sum from the average.
  [[nodiscard]] double farthest_deviation(uint32_t observable) const;

  const Measurement& measurement_;
  std::span<const Tally> tallies_;
  uint64_t replicas_;
  double confidence_;
  double student_;
};

/// The half-width over the value; 0 for a known value, and infinite for an unknown 0.
double relative_error(const Interval& interval);

}  // namespace exactq
