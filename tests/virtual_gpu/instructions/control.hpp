// The handlers that the translator needs for calls, returns and what it cannot translate.
#pragma once

#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

void jump(Warp& warp, const Instruction& instruction, LaneMask lanes);
void exit_lanes(Warp& warp, const Instruction& instruction, LaneMask lanes);
void report_failed_assertion(Warp& warp, const Instruction& instruction, LaneMask lanes);
// The instruction's option indexes the program's refusals.
void report_unknown(Warp& warp, const Instruction& instruction, LaneMask lanes);

}  // namespace vgpu
