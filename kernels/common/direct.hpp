// A draw from a numerical solution, which lists every state with its probability.
#pragma once

#include "kernels/common/product_form.hpp"

namespace exactq {

struct DirectView {
  const uint64_t* survival;  ///< By state but the last: 2^64 times the probability of those after it.
  const Length* states;      ///< [state][column]
  uint32_t count;
  uint32_t columns;

  template <class State>
  EXACTQ_PORTABLE void draw(const Stream& stream, State x) const {
    const Length* drawn = states + size_t{count_above(survival, count - 1, stream.extra(0))} * columns;
    for (uint32_t column = 0; column < columns; ++column) x[column] = drawn[column];
  }
};

}  // namespace exactq
