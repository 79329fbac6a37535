// A pilot's look at the times of customers.
#pragma once

#include "host/sampling/survey_plan.hpp"
#include "host/statistics/pilot.hpp"
#include "host/statistics/times/step_law.hpp"

namespace exactq {

struct TrialSetting {
  /// It takes a share of the pilot's time, divided among so many surveys.
  TrialSetting(Pilot& given, size_t surveys);

  const Pilot& pilot;
  double most_steps;
  std::vector<std::vector<Length>> states;  ///< Packed, and nearly stationary.
};

struct TimeTrial {
  uint32_t stride;  ///< At which following customers costs about as much as the trajectory that they enter.
  StepLaw law;      ///< Empty if nobody entered.
};

/// For a survey of so many steps and deadlines.
TimeTrial try_survey(SurveyPlan plan, size_t deadlines, const TrialSetting& setting);

inline constexpr size_t grid_points = 33;

/// Rising times in mean steps, from 0 to a thousand times the quantile that the law suggests, and densest
/// there.
std::vector<double> quantile_grid(const StepLaw& law, double share);

}  // namespace exactq
