// What it takes to read, and to extend, the estimates that jobs of format 1 hold.
#pragma once

#include "host/statistics/metrics.hpp"

namespace exactq::format_1 {

Metrics metrics(const StateTerms& state, bool distributions, Observables& observables);

/// Why a stored splitting may have given too low or too high a value with a narrow interval; empty if there
/// is no reason to think so.
std::string doubt_about(const RestartPlan& plan, const Chain& chain);

}  // namespace exactq::format_1
