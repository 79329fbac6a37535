#pragma once

#include "host/rare/planning.hpp"
#include "host/statistics/controls/controls.hpp"
#include "host/statistics/expression.hpp"
#include "host/statistics/metrics.hpp"
#include "host/statistics/spreads.hpp"
#include "host/statistics/times/times.hpp"

namespace exactq {

/// From job format 2, estimates take flows from the step, and search for rare events by excursions. From 3
/// they have details, and may be of general chains and signed samples.
inline constexpr int newest_sums = 3;

/// What a pilot settles. A job keeps it, so that every resume measures the same thing.
struct PilotChoices {
  uint32_t spacing = 1;
  uint32_t observations = 1;
  std::vector<RestartPlan> restarts;  ///< In job format 1,
  std::vector<RarePlan> rare;         ///< and from format 2.
  bool is_signed = false;
  SpreadChoices spreads = {};
  TimeChoices times = {};
  ControlChoices controls = {};

  [[nodiscard]] uint64_t window() const { return uint64_t{observations - 1} * spacing; }
  bool operator==(const PilotChoices&) const = default;
};

/// Knows what to measure for an estimate. A Reading makes figures of the totals.
class Estimator {
 public:
  struct Asked {
    Quantity quantity;
    std::optional<uint32_t> search;       ///< If it is a rare event, which.
    std::optional<uint32_t> spread = {};  ///< Likewise, if it is a quantile of lengths.
    std::optional<uint32_t> time = {};    ///< Or if it is about times.
  };

  /// The event that a queue or a region is full, or so many of a router's queues that it may find no room.
  struct Overflow {
    enum class At { queue, router, region } at;
    uint32_t index;
    uint32_t search;
  };

  /// Throws InputError for bad options or queries.
  Estimator(const Chain& chain, const EstimateOptions& options, int job_format = newest_sums);

  /// `watches_losses` if the run will go on until its loss rates are precise too.
  [[nodiscard]] PilotChoices tune(Pilot& pilot, bool watches_losses = false) const;
  /// Must come before the totals are read.
  const Measurement& adopt(const PilotChoices& choices);

  [[nodiscard]] const Chain& chain() const { return state_.chain(); }
  [[nodiscard]] const EstimateOptions& options() const { return options_; }
  [[nodiscard]] const Observables& observables() const { return observables_; }
  [[nodiscard]] const Metrics& metrics() const { return metrics_; }
  [[nodiscard]] const Spreads& spreads() const { return spreads_; }
  [[nodiscard]] const Times& times() const { return times_; }
  [[nodiscard]] const Controls& controls() const { return controls_; }
  [[nodiscard]] const std::vector<Asked>& asked() const { return asked_; }
  [[nodiscard]] const std::vector<Overflow>& overflows() const { return overflows_; }
  [[nodiscard]] const Measurement& measurement() const { return measurement_; }

 private:
  void add_overflows();
  [[nodiscard]] ControlChoices choose_controls(Pilot& pilot, const Measurement& measurement,
                                               bool watches_losses) const;

  EstimateOptions options_;
  StateTerms state_;
  Observables observables_;
  Metrics metrics_;
  Spreads spreads_;
  Times times_;
  Controls controls_;
  std::vector<Asked> asked_;
  std::vector<Overflow> overflows_;
  std::vector<RareEvent> events_;
  Measurement measurement_;
};

}  // namespace exactq
