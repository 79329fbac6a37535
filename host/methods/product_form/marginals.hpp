// The laws of an open network's queues, were there no capacities and no negative customers.
#pragma once

#include "host/chain/chain.hpp"
#include "kernels/common/product_form.hpp"

namespace exactq {

/// 2^64 P(length > n) for a stable queue, down to a final 0.
std::vector<uint64_t> survival_table(const Chain& chain, uint32_t queue);

/// Of the stable queues.
MarginalsView place_marginals(const Chain& chain, Arena& arena);
double marginals_bytes(const Chain& chain);

}  // namespace exactq
