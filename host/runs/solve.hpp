#pragma once

#include <exactq/solve.hpp>

#include "host/runs/watch.hpp"

namespace exactq {

Estimate solve_watched(const Chain& chain, const SolveOptions& what, const RunOptions& options, Watch& watch);

}  // namespace exactq
