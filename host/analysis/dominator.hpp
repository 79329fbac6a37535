#pragma once

#include "host/analysis/network.hpp"
#include "kernels/common/envelope.hpp"

namespace exactq {

/// 2^64 P(length > n) for a stable queue of the bounding network, down to a final 0.
std::vector<uint64_t> survival_table(const Network& network, uint32_t queue);

/// About how many entries that has; no sample of the queue is longer.
double survival_size(const Network& network, uint32_t queue);

/// A stable queue is longer with a probability below 2^-256, which not even splitting reaches.
inline double longest_reached(const Network& network, uint32_t queue) {
  return 4 * survival_size(network, queue);
}

/// The laws of the stable queues. With no capacities and no negative customers they are the answer.
MarginalsView place_marginals(const Network& network, Arena& arena);

/// The bounding network of an open network, in reversed time.
struct Dominator {
  explicit Dominator(const Network& network);
  DominatorView place(const Network& network, Arena& arena) const;

  EventTable backward;
  std::vector<uint32_t> forward;
};

}  // namespace exactq
