// The read-only registers that tell a thread where it is.
#pragma once

#include <string_view>

#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

// Null if `name` is not one.
decltype(SpecialRegister::value) find_special_register(std::string_view name);

}  // namespace vgpu
