#pragma once

#include <exactq/solve.hpp>

#include "host/chain/chain.hpp"
#include "host/chain/heartbeat.hpp"
#include "host/statistics/times/solved.hpp"

namespace exactq {

/// Solves a chain, and gives the figures of its report. Bad queries are refused before any work.
Estimate solved_figures(const Chain& chain, const SolveOptions& what, uint64_t max_memory,
                        Persistence persistence, const Heartbeat& heartbeat);

}  // namespace exactq
