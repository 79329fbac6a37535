#pragma once

#include <map>

#include "host/statistics/term.hpp"

namespace exactq {

/// A number to estimate: scale × (least + the mean of an observable), or a known constant.
struct Quantity {
  uint32_t observable = nobody;
  double least = 0;
  double scale = 1;
  bool per_event = false;  ///< The mean is over a general window's events, and not its observations.

  bool operator==(const Quantity&) const = default;
  [[nodiscard]] Quantity times(double factor) const { return {observable, least, scale * factor, per_event}; }
};

inline Quantity known(double value) { return {nobody, value}; }

/// Consecutive gauges, which are summed.
struct Gauges {
  uint32_t first;
  uint32_t count;
};

/// What a window records, each thing once. The order is part of the job format.
class Observables {
 public:
  Quantity add(const Term& term, double scale = 1);
  /// The denominator of a ratio, whose tally also holds its products with the numerator.
  Quantity add_denominator(const Term& term, double scale, const Quantity& numerator);
  /// The rate of flows in an observed state, which is at most `greatest`; likewise a denominator.
  Quantity add_rate(Gauges gauges, double greatest, const Quantity& numerator = {});

  /// The rate at which some gauges of a general chain count together, which is at most `most` an event.
  Quantity add_count(const std::vector<uint32_t>& gauges, double total_rate, uint64_t most,
                     const Quantity& numerator = {});

  /// Lets long windows also measure `observed` as `scale` times the gauges' mean over every event, each of
  /// which adds up to `most`. The `numerator` must have been totalled before.
  void add_total(const Quantity& observed, Gauges gauges, uint64_t most, double scale = 1,
                 const Quantity& numerator = {});

  /// The events between a window's observations, such that observing is cheaper than stepping.
  [[nodiscard]] uint32_t spacing(uint64_t window, size_t transitions) const;
  /// The same for a general chain, where even a lone observation has steps after it to count the flows.
  [[nodiscard]] uint32_t general_spacing(uint64_t window) const;
  /// Fixes the window's length. Must come before `totalled`.
  Measurement measure(uint32_t spacing, uint32_t observations, bool is_signed = false);
  /// The same quantity over every event, if the window has that.
  [[nodiscard]] std::optional<Quantity> totalled(const Quantity& observed) const;

 private:
  struct Total {
    uint32_t observed;
    Gauges gauges;
    uint64_t most;
    double scale;
    uint32_t numerator;
  };

  uint32_t append(const Term& term);
  /// Near `ideal`, and dividing the window if it can. A replica's sum must stay below `greatest_sum`.
  [[nodiscard]] uint32_t spacing_near(double ideal, uint64_t window, uint64_t greatest_sum) const;

  Code program_;
  std::vector<Meter> rate_meters_;
  std::vector<Meter> count_meters_;
  std::vector<uint32_t> counted_gauges_;
  std::vector<TallyRule> rules_;  ///< With the ceiling of one observation.
  std::map<std::vector<int64_t>, uint32_t> known_;
  std::vector<Total> totals_;
  std::map<uint32_t, Quantity> totalled_;  ///< By the observable of the same thing, at a scale of 1.
};

}  // namespace exactq
