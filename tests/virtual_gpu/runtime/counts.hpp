// The report that EXACTQ_VGPU_COUNTS asks for.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tests/virtual_gpu/machine/launch.hpp"

namespace vgpu {

struct Counts {
  std::uint64_t launches = 0;
  std::uint64_t host_synchronisations = 0;
  std::map<std::string, KernelCounts> kernels;
};

void write_counts(const Counts& counts, const std::string& path);

}  // namespace vgpu
