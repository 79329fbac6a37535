// What to measure after each exact sample, as plain data.
#pragma once

#include <vector>

#include "host/sampling/control_plan.hpp"
#include "host/sampling/excursion_plan.hpp"
#include "host/sampling/survey_plan.hpp"
#include "kernels/common/general/excursion_layout.hpp"
#include "kernels/common/general/window.hpp"
#include "kernels/common/restart_layout.hpp"
#include "kernels/common/tally.hpp"
#include "kernels/common/window_layout.hpp"

namespace exactq {

/// See SplittingView.
struct RestartPlan {
  std::vector<int64_t> feed;
  std::vector<int64_t> gradient;
  int64_t offset = 0;
  Code distance;
  int64_t slope = 0;
  int64_t cap = 0;
  int64_t capped_slope = 0;
  std::vector<int64_t> thresholds;  ///< Of levels 1 and up.
  uint32_t window = 1;

  bool operator==(const RestartPlan&) const = default;

  RestartView place(Arena& arena) const;
};

/// A measurement, where one device can read it.
struct MeasurementView {
  WindowView window;
  std::vector<RestartView> restarts;
  std::vector<ExcursionView> excursions;
  general::WindowView general_window;
  std::vector<general::ExcursionView> general_excursions = {};
  general::Surveys surveys = {};
  ControlView controls = {};
};

/// See WindowView.
struct Measurement {
  Code program;
  std::vector<Meter> rate_meters;
  std::vector<Meter> total_meters;
  uint32_t spacing = 1;
  uint32_t observations = 1;
  std::vector<RestartPlan> restarts;
  std::vector<RarePlan> rare;
  /// Of the window's observables; then of each restart's score, or each rare event's time and losses.
  std::vector<TallyRule> rules;
  /// See general::WindowView.
  std::vector<Meter> count_meters;
  std::vector<uint32_t> counted_gauges;
  uint32_t corrections = nobody;
  std::vector<SurveyPlan> surveys;  ///< They go on from where a general window ends.
  ControlPlan controls;

  [[nodiscard]] uint32_t observables() const { return rules.size() - restarts.size() - 2 * rare.size(); }
  MeasurementView place(const Chain& chain, Arena& arena) const;
};

}  // namespace exactq
