#pragma once

#include "host/solver/multilevel.hpp"

namespace exactq {

struct BalanceLimits {
  double elimination_operations;  ///< Up to these a chain is eliminated, and past them iterated.
  double tolerance;
  int cycles;
  /// Up to these it is eliminated after all, if iterating fails.
  double fallback_operations = 0;
  double bytes = 2e8;         ///< Of the first elimination,
  double fallback_bytes = 0;  ///< and of the second.
};

struct Balance : Iterate {
  bool unique;  ///< Whether it is the steady state from every start, and not only from state 0.
};

/// The steady state of the chain whose rows are `outgoing`; 0 for states that are left for good.
Balance balance(RateMatrix outgoing, const BalanceLimits& limits, const Heartbeat& heartbeat);

}  // namespace exactq
