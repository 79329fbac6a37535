#include "host/solver/balance.hpp"

#include <algorithm>

#include "host/solver/elimination.hpp"

namespace exactq {

Balance balance(RateMatrix outgoing, const BalanceLimits& limits, const Heartbeat& heartbeat) {
  const std::uint32_t size = outgoing.size();
  RateMatrix incoming = outgoing.transposed();
  heartbeat();
  const std::vector<std::uint32_t> recurrent = recurrent_states(outgoing, incoming);
  outgoing = {};
  const bool unique = recurrent.size() == size || reach(recurrent[0], {&incoming}).size() == size;
  if (recurrent.size() < size) incoming = incoming.restricted_to(recurrent);
  heartbeat();

  const Elimination elimination(incoming);
  const auto affordable = [&](double operations, double bytes) {
    return elimination.operations() <= operations && elimination.bytes() <= bytes;
  };
  Iterate found = {{}, 1};
  if (!affordable(limits.elimination_operations, limits.bytes)) {
    // Where elimination can stand in, iterating gets about as long as that would take.
    double cycles = limits.cycles;
    if (affordable(limits.fallback_operations, limits.fallback_bytes))
      cycles = std::min(cycles, 100 + elimination.operations() / (200 * double(incoming.other.size())));
    found = iterate_to_balance(incoming, limits.tolerance, int(cycles), heartbeat);
  }
  if (found.probability.empty() ||
      (found.error > limits.tolerance && affordable(limits.fallback_operations, limits.fallback_bytes)))
    found = {elimination.solve(heartbeat), 0};

  Balance result = {{std::vector<double>(size), found.error}, unique};
  for (std::size_t next = 0; next < recurrent.size(); ++next)
    result.probability[recurrent[next]] = found.probability[next];
  return result;
}

}  // namespace exactq
