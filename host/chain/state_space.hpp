#pragma once

#include <string>

#include "host/chain/chain.hpp"

namespace exactq {

/// The number of states of a finite network, to double precision; infinite past its range.
double state_count(const Chain& chain);

/// The same in decimal: exact, or as in "3.1e+5000" where that would take long.
std::string state_count_text(const Chain& chain);

/// The arcs of a closed or multiclass network's complete diagram, with the queues in file order.
double arc_count(const Chain& chain);

/// One of the states, followed by the outside's entry: the empty one, or the one that fills the last queues.
std::vector<Length> first_state(const Chain& chain);

/// Every state, each followed by the outside's entry.
std::vector<Length> enumerate_states(const Chain& chain);

}  // namespace exactq
