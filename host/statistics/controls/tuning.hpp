#pragma once

#include "host/statistics/controls/choices.hpp"
#include "host/statistics/observables.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {

/// What control variates are wanted for.
struct ControlWishes {
  std::vector<Quantity> judged;  ///< The functions of the state by which the gain is judged.
  std::vector<Quantity> others;  ///< The most wanted first.
  std::optional<double> relative_error;
  /// A run that stops at a precision and would be over sooner does without them.
  double least_nanoseconds = 0;
};

/// Fits control variates on the pilot's own trajectories. There are none unless they pay for their time.
ControlChoices tune_controls(Pilot& pilot, const Measurement& measurement, const ControlWishes& wishes);

}  // namespace exactq
