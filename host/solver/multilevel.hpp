// An iteration for chains too large to eliminate. Gauss-Seidel sweeps balance each state with its neighbours,
// and a smaller chain of groups of states, solved in the same way, moves probability over long distances and
// across slow links. Neither subtracts, and a cycle of them gives the result. After Horton and Leutenegger,
// "A multi-level solution algorithm for steady-state Markov chains".
#pragma once

#include <optional>

#include "host/chain/heartbeat.hpp"
#include "host/solver/rate_matrix.hpp"

namespace exactq {

/// Smaller probabilities are not resolved.
inline constexpr double least_resolved = 1e-250;

struct Iterate {
  std::vector<double> probability;
  /// The most by which the last cycle changed a probability, or a state's inflow differs from its outflow, as
  /// a share of it.
  double error;
};

/// Runs until the error is within `tolerance`, or for `most_cycles`. Every state must lead to every other.
Iterate iterate_to_balance(const RateMatrix& incoming, double tolerance, int most_cycles,
                           const Heartbeat& heartbeat);

}  // namespace exactq
