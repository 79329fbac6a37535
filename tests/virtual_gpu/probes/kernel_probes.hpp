// Compiled kernels, each with the answer that the host computes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace vgpu::probes {

struct Comparison {
  std::string name;
  std::vector<std::uint64_t> on_device;
  std::vector<std::uint64_t> on_host;
};

// Each lane computes alone, on every pair of a set of awkward values.
std::vector<Comparison> compare_scalar_code();
// Lanes and warps work together.
std::vector<Comparison> compare_cooperative_code();
// 75 or 80: the PTX that the current device runs.
int chosen_architecture();

}  // namespace vgpu::probes
