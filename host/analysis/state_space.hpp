#pragma once

#include <string>

#include "host/analysis/network.hpp"

namespace exactq {

/// The number of states of a finite network, to double precision; infinite past its range.
double state_count(const Network& network);

/// The same in decimal: exact, or as in "3.1e+5000" where that would take long.
std::string state_count_text(const Network& network);

/// The arcs of a closed or multiclass network's complete diagram, with the queues in file order.
double arc_count(const Network& network);

/// Every state, each followed by the outside's entry.
std::vector<Length> enumerate_states(const Network& network);

}  // namespace exactq
