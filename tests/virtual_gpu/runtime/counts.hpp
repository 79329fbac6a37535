// The report that EXACTQ_VGPU_COUNTS asks for.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tests/virtual_gpu/machine/launch.hpp"
#include "tests/virtual_gpu/modelled/timeline.hpp"

namespace vgpu {

struct ModelledCounts {
  Usage usage;  // of the first device
  std::uint64_t replicas_begun;
  std::uint64_t furthest_replica;
};

struct Counts {
  std::uint64_t launches = 0;
  std::uint64_t host_synchronisations = 0;
  std::map<std::string, KernelCounts> kernels;
  std::vector<std::string> idle_kernels;
  std::optional<ModelledCounts> modelled;
};

void write_counts(const Counts& counts, const std::string& path);

}  // namespace vgpu
