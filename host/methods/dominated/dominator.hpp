#pragma once

#include "host/methods/product_form/marginals.hpp"
#include "kernels/common/envelope.hpp"

namespace exactq {

/// The bounding network of an open network, in reversed time.
struct Dominator {
  explicit Dominator(const Chain& chain);
  DominatorView place(const Chain& chain, Arena& arena) const;

  EventTable backward;
  std::vector<uint32_t> forward;
};

}  // namespace exactq
