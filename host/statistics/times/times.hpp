// What an estimate measures to answer its queries about times, and the answers.
#pragma once

#include <span>

#include "host/chain/chain.hpp"
#include "host/statistics/intervals.hpp"
#include "host/statistics/times/question.hpp"
#include "host/statistics/times/shares.hpp"

namespace exactq {

class Pilot;

/// What a pilot settles of them.
struct TimeChoices {
  uint32_t steps = 0;                      ///< Of each survey.
  std::vector<uint32_t> strides;           ///< By survey.
  std::vector<std::vector<double>> grids;  ///< By quantile: the times at which it is measured, in mean steps.

  bool operator==(const TimeChoices&) const = default;
};

class Times {
 public:
  /// Its number; or nothing, if the query is not about times. Throws InputError.
  std::optional<uint32_t> add(const Query& query, const Chain& chain);

  /// Whether there is anything to measure.
  [[nodiscard]] bool surveyed() const { return !subjects_.empty(); }
  [[nodiscard]] TimeChoices tune(Pilot& pilot, uint64_t window) const;
  /// Adds the surveys, and their rules. It must come before any answer.
  void adopt(const Chain& chain, const TimeChoices& choices, Measurement& measurement);

  [[nodiscard]] TimeAnswer answer(uint32_t number, std::span<const Tally> tallies, const Intervals& intervals,
                                  const Shares& shares) const;

 private:
  struct Asked {
    TimeQuestion question;
    uint32_t survey = nobody;
    std::vector<double> times = {};          ///< In mean steps.
    std::vector<uint32_t> observables = {};  ///< Beside `times`; for a mean, that of the steps.
    uint32_t followed = nobody;
  };

  [[nodiscard]] SurveyPlan plan(const Chain& chain, uint32_t survey, uint32_t first_observable);

  std::vector<TimeSubject> subjects_;  ///< By survey.
  std::vector<Asked> asked_;
  double rate_ = 1;
};

}  // namespace exactq
