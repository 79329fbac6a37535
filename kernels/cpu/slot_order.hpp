// The implication bound's table as a matrix of bits, for the slots in doubt: whether one's being taken
// implies that another is. docs/methods.md gives the argument.
#pragma once

#include "kernels/cpu/least_states.hpp"

namespace exactq::cpu {

/// Its view has unary words and no `own`. Beside a row for every 32 slots, it has so many more.
inline constexpr uint32_t order_extra_rows = 4;
/// Its rows are whole multiples of this.
inline constexpr uint32_t order_grain = 16;

LeastStateOps slot_order_ops();

}  // namespace exactq::cpu
