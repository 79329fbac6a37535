// Searches for where a test stops holding.
#pragma once

#include "kernels/common/portable.hpp"

namespace exactq {

/// For how many of the first `size` indices something holds, if it holds for none after one for which it
/// fails.
template <class Holds>
EXACTQ_PORTABLE uint32_t count_leading(uint32_t size, Holds holds) {
  uint32_t count = 0;
  while (size > 0) {
    const uint32_t half = divide_up(size, 2U);
    count += holds(count + half - 1) ? half : 0;
    size -= half;
  }
  return count;
}

/// The greatest count up to `most` that passes a test which all smaller ones pass. It is usually 0.
template <class Test>
__attribute__((always_inline)) EXACTQ_PORTABLE uint32_t gallop(uint32_t most, Test passes) {
  uint32_t found = 0;
  bool growing = true;
  for (uint32_t stride = 1; stride > 0; stride = growing ? 2 * stride : stride / 2) {
    if (found + stride <= most && passes(found + stride)) {
      found += stride;
    } else {
      growing = false;
    }
  }
  return found;
}

}  // namespace exactq
