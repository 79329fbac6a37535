// A kernel launch, and what running it costs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tests/virtual_gpu/machine/global_memory.hpp"
#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

using Triple = std::array<std::uint32_t, 3>;

inline std::uint64_t volume(const Triple& shape) { return std::uint64_t{shape[0]} * shape[1] * shape[2]; }

inline Triple coordinates(std::uint64_t index, const Triple& shape) {
  return {static_cast<std::uint32_t>(index % shape[0]),
          static_cast<std::uint32_t>(index / shape[0] % shape[1]),
          static_cast<std::uint32_t>(index / shape[0] / shape[1])};
}

struct KernelCounts {
  std::uint64_t launches = 0;
  std::uint64_t warp_instructions = 0;
  std::uint64_t active_lanes = 0;
  std::uint64_t block_barriers = 0;
  std::uint64_t warp_barriers = 0;
  std::uint64_t shared_wavefronts = 0;
  std::uint64_t bank_conflicts = 0;
  std::uint64_t generic_accesses = 0;
  std::uint64_t local_accesses = 0;
  std::uint64_t block_threads = 0;  // this and the next are the greatest of any launch
  std::uint64_t dynamic_shared_bytes = 0;
};

struct Launch {
  const Program* program = nullptr;
  int device = 0;
  Triple grid{};
  Triple block{};
  std::size_t dynamic_shared_bytes = 0;
  std::vector<std::byte> parameters;
  bool counts_wavefronts = false;  // the one count that is slow to take
};

// Runs the blocks one after another, in index order. One launch at a time may run in a process.
void run_launch(Launch& launch, GlobalMemory& memory, KernelCounts& counts);

}  // namespace vgpu
