// Finds the PTX that nvcc embeds in a program.
#pragma once

#include <string>

namespace vgpu::ptx {

// The PTX for the highest architecture up to `architecture` (80 for sm_80); empty if there is none.
// `wrapper` is the argument of __cudaRegisterFatBinary.
std::string extract_ptx(const void* wrapper, int architecture);

}  // namespace vgpu::ptx
