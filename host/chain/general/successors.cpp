#include "host/chain/general/successors.hpp"

namespace exactq {

void Successors::take(const general::Prospect& prospect) {
  gauges_.clear();
  general::copy_state(network_, now_.data(), next_.data());
  general::take_prospect(network_, prospect, next_.data(), walk_,
                         [&](uint32_t gauge) { gauges_.push_back(gauge); });
}

}  // namespace exactq
