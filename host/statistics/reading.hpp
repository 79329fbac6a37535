#pragma once

#include "host/statistics/estimator.hpp"
#include "host/statistics/figures.hpp"
#include "host/statistics/intervals.hpp"

namespace exactq {

/// Makes an estimate's figures of its totals. docs/statistics.md gives the rules.
class Reading final : Figures {
 public:
  Reading(const Estimator& estimator, std::span<const Tally> tallies, uint64_t replicas);

  /// Fills in everything that follows from the totals.
  [[nodiscard]] Estimate report() const;
  /// The worst of the queries' and the rare events' or, without any, of the mean lengths'; infinite if it
  /// cannot be trusted.
  [[nodiscard]] double relative_error() const;
  /// The worst of the loss rates that have been seen to be above 0.
  [[nodiscard]] double error_of_losses() const;

 private:
  struct Answer {
    Interval interval;
    std::string note;
  };

  [[nodiscard]] Interval mean(const Quantity& quantity) const override;
  [[nodiscard]] Interval ratio(const Quantity& numerator, const Quantity& denominator) const override;

  [[nodiscard]] Interval plain_mean(const Quantity& quantity) const;
  [[nodiscard]] Interval plain_ratio(const Quantity& numerator, const Quantity& denominator) const;
  [[nodiscard]] std::optional<Interval> controlled(const Quantity& quantity, const Interval& plain) const;

  /// The same thing over every event of the window, where that is there and tells more.
  [[nodiscard]] Quantity finest(const Quantity& observed) const;
  [[nodiscard]] Answer answer(const Estimator::Asked& asked, bool probability) const;
  [[nodiscard]] Answer restarted(const Quantity& plain, uint32_t search) const;
  /// Of the event's probability, or of the rate of its losses.
  [[nodiscard]] Answer searched(const Quantity& plain, uint32_t search, bool losses) const;
  [[nodiscard]] std::string doubt_about_spread(const Intervals::Splitting& found, double enough) const;
  /// Calls `use(overflow, is_loss_rate, answer)` for each figure that a search for an overflow gives.
  template <class Use>
  void for_each_overflow(Use use) const;
  static std::string figure_name(const char* metric, const std::string& place);
  void note_bounds(Estimate& estimate) const;
  /// Empty unless the run has met too few of some slow phase.
  [[nodiscard]] std::string doubt_about_phases() const;
  void note_general_doubts(Estimate& estimate) const;

  const Estimator& estimator_;
  const Measurement& measurement_;
  std::span<const Tally> tallies_;
  uint64_t replicas_;
  Intervals intervals_;
};

/// What there is to say of splittings that a job of format 1 keeps, a message for each doubtful one.
std::vector<std::string> doubts_about(const Estimator& estimator);

}  // namespace exactq
