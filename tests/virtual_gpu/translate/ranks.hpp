// Orders a kernel's instructions so that diverged lanes meet again early.
#pragma once

#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

// Ranks each instruction after all that lead to it, and a whole loop before its exits. The order
// of the text will not do: the compiler moves rare branches to the end.
void assign_ranks(Program& program);

}  // namespace vgpu
