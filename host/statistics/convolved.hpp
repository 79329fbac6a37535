#pragma once

#include <exactq/solve.hpp>

#include "host/chain/chain.hpp"
#include "host/chain/heartbeat.hpp"
#include "host/statistics/times/solved.hpp"

namespace exactq {

/// What solved_figures would give, from the chain's product form and with no list of states; or nothing, if
/// it has none or that is too large. Throws LimitError for a query that neither way can answer.
std::optional<Estimate> convolved_figures(const Chain& chain, const SolveOptions& what, uint64_t max_memory,
                                          Persistence persistence, const Heartbeat& heartbeat);

}  // namespace exactq
