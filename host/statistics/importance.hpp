#pragma once

#include "host/statistics/expression.hpp"
#include "host/statistics/pilot.hpp"

namespace exactq {

/// Importance is a logarithm of probability, in these parts of a nat.
inline constexpr double importance_unit = 1 << 16;

/// A splitting plan without levels: the importance function for reaching a condition, fitted to a
/// plain pilot run. docs/statistics.md derives it.
SplittingPlan fit_importance(const Distance& distance, Pilot& pilot);

}  // namespace exactq
