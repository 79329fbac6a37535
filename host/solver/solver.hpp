// The steady state of a finite chain, by listing its states from the step and balancing their flows.
#pragma once

#include <span>

#include "host/chain/chain.hpp"
#include "host/chain/heartbeat.hpp"

namespace exactq {

struct Solution {
  uint32_t columns = 0;
  std::vector<Length> states;  ///< [state][column]: all that the chain reaches from its first.
  std::vector<double> probability;
  /// Of a general chain, whose states are packed and whose `columns` are all its counts: where each begins.
  std::vector<size_t> starts = {};

  [[nodiscard]] size_t size() const { return probability.size(); }
  [[nodiscard]] std::span<const Length> state(size_t number) const {
    return {&states[starts.empty() ? number * columns : starts[number]], columns};
  }
};

/// Throws InputError if the chain is infinite; and LimitError, at once, if it has too many states.
Solution solve_chain(const Chain& chain, uint64_t max_memory, const Heartbeat& heartbeat);

/// The memory that it takes at most, found without allocating it.
double solver_bytes(const Chain& chain);

/// Whether it takes on the chain at all, and whether in a few seconds.
bool is_solvable(const Chain& chain, uint64_t max_memory);
bool solves_quickly(const Chain& chain);

/// For a message: the number of states, or as in "over 60000" or "3.1e+12" where that is all that is known.
std::string states_in_words(const Chain& chain);

}  // namespace exactq
