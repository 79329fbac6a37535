// Rough nanoseconds on a CPU, for one replica. They are fixed, so that a pilot chooses alike on every
// machine.
#pragma once

#include <span>

#include "host/chain/chain.hpp"
#include "host/sampling/control_plan.hpp"

namespace exactq {

double event_nanoseconds(const Chain& chain);
/// `counts` has the mean of each activity.
double observation_nanoseconds(const Chain& chain, const ControlPlan& plan, std::span<const double> counts);
/// Of ending a window.
double closing_nanoseconds(const ControlPlan& plan);
/// Of a regression.
double fitting_nanoseconds(double rows, double predictors, double responses);

}  // namespace exactq
