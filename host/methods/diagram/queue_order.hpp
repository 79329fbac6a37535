#pragma once

#include "host/chain/chain.hpp"

namespace exactq {

/// The queues in the order of a diagram's columns. A diagram forgets what ties distant columns
/// together, and a step touches all between its two, so busy routes should be short.
std::vector<uint32_t> queue_order(const Chain& chain);

}  // namespace exactq
