// The states of a general chain, whose number only listing them can tell.
#pragma once

#include <optional>

#include "host/solver/rate_matrix.hpp"
#include "host/solver/solver.hpp"

namespace exactq {

inline constexpr double most_general_states = 3e6;
inline constexpr double quick_general_states = 6e4;

/// Fills in the solution's states, and gives the rates between them; or nothing if there are over `most`.
/// Throws LimitError if they do not fit.
std::optional<RateMatrix> list_general_states(const Chain& chain, double most, uint64_t max_memory,
                                              Solution& solution, const Heartbeat& heartbeat);

/// Their number, if it is at most `quick_general_states`. It is worked out once.
std::optional<size_t> quick_state_count(const Chain& chain);

/// Whether the chain is so large that listing would be a waste of time.
bool surely_over(const Chain& chain, double states);

/// By gauge: the rate at which it counts in the steady state.
std::vector<double> solved_count_rates(const Chain& chain, const Solution& solution, uint64_t max_memory,
                                       const Heartbeat& heartbeat);

}  // namespace exactq
