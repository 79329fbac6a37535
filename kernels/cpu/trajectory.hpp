// One plain trajectory. Whether a customer moves cannot be predicted, so the usual events do not branch on
// it.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq::cpu {

/// Applies a `block` or `priority` event, and returns whether a customer was served.
inline bool apply_by_priority(const ChainView& chain, const Event& event, Length* x) {
  Change change = {0, 0, 0, 0};
  if (event.kind == EventKind::block) {
    change = decide_move(event, x);
  } else {
    const uint32_t* pairs = chain.lists + event.to;
    uint64_t present = 0;
    for (uint32_t pair = event.limit; pair-- > 0;) present += present + uint64_t(x[pairs[2 * pair]] != 0);
    const int served = __builtin_ctzll(present | uint64_t{1} << (event.limit - 1));
    change = {pairs[2 * served], pairs[2 * served + 1], present != 0, present != 0};
  }
  commit(change, x);
  return change.taken != 0;
}

/// Applies an event of any kind.
inline void apply_quickly(const ChainView& chain, const Event& event, Length* x, const Stream& stream,
                          uint64_t time) {
  if (event.kind == EventKind::priority) {
    apply_by_priority(chain, event, x);
  } else {
    apply(chain, event, x, stream, time);
  }
}

}  // namespace exactq::cpu
