#pragma once

#include "host/statistics/expression.hpp"
#include "host/statistics/intervals.hpp"
#include "host/statistics/metrics.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {

/// What a pilot settles. A job keeps it, so that every resume measures the same thing.
struct PilotChoices {
  uint32_t spacing = 1;
  uint32_t observations = 1;
  std::vector<SplittingPlan> splittings;

  [[nodiscard]] uint64_t window() const { return uint64_t{observations - 1} * spacing; }
  bool operator==(const PilotChoices&) const = default;
};

/// Knows what to measure for an estimate, and how to read the totals.
class Estimator {
 public:
  /// Throws InputError for bad options or queries.
  Estimator(const Network& network, const EstimateOptions& options);

  [[nodiscard]] PilotChoices tune(Pilot& pilot) const;
  /// Must come before the rest.
  const Measurement& adopt(const PilotChoices& choices);
  [[nodiscard]] const Measurement& measurement() const { return measurement_; }

  /// Fills in everything that follows from the totals.
  [[nodiscard]] Estimate read(std::span<const Tally> tallies, uint64_t replicas) const;
  /// The worst of the queries' or, without any, of the mean lengths'; infinite if it cannot be trusted.
  [[nodiscard]] double relative_error(std::span<const Tally> tallies, uint64_t replicas) const;

 private:
  struct Asked {
    Quantity quantity;
    std::optional<Distance> distance;  ///< If it is estimated by splitting,
    size_t splitting = 0;              ///< and the place of its plan.
  };

  /// A queue's length over every event, if the quantity is one and the window has that. Ratios keep the
  /// length that is observed with their denominator, so that the two errors cancel.
  [[nodiscard]] Quantity finest(const Intervals& intervals, const Quantity& quantity) const;
  [[nodiscard]] QueryEstimate answer(const Intervals& intervals, size_t index, uint64_t replicas) const;

  EstimateOptions options_;
  StateTerms state_;
  Observables observables_;
  Metrics metrics_;
  std::vector<Asked> asked_;
  Measurement measurement_;
  std::map<uint32_t, Quantity> areas_;  ///< By the observable of the same length.
};

}  // namespace exactq
