#pragma once

#include "host/statistics/pilot.hpp"

namespace exactq {

/// Sets a plan's thresholds, so that each level is half as likely as the last and the top one holds the
/// event, and its window.
void fit_levels(SplittingPlan& plan, Pilot& pilot);

}  // namespace exactq
