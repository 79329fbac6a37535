// Translates a kernel's PTX into a program.
#pragma once

#include "tests/virtual_gpu/machine/program.hpp"
#include "tests/virtual_gpu/ptx/syntax.hpp"
#include "tests/virtual_gpu/translate/symbols.hpp"

namespace vgpu {

// Calls are inlined, so that there is no call stack and lanes reconverge across them.
Program translate(const ptx::Module& module, const ptx::Function& kernel, VariableAddress variable_address);

}  // namespace vgpu
