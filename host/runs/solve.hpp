#pragma once

#include <exactq/solve.hpp>

#include "host/runs/watch.hpp"
#include "host/statistics/times/solved.hpp"

namespace exactq {

Estimate solve_watched(const Chain& chain, const SolveOptions& what, const RunOptions& options, Watch& watch,
                       Persistence persistence);

}  // namespace exactq
