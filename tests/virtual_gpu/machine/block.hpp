// The thread block that is running: its warps, and the memory that they can reach.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tests/virtual_gpu/machine/launch.hpp"
#include "tests/virtual_gpu/machine/race_detector.hpp"
#include "tests/virtual_gpu/machine/warp.hpp"

namespace vgpu {

// A run of generic addresses that belongs to one variable or allocation.
struct Region {
  std::uint64_t start = 0;
  std::uint64_t bytes = 0;
  std::byte* data = nullptr;
  std::uint32_t thread_stride = 0;  // not 0 if each thread has its own copy
  Space space = Space::generic;

  bool holds(std::uint64_t address, unsigned length) const {
    return address - start < bytes && address - start + length <= bytes;
  }
};

// Storage that is kept from launch to launch, because allocating it would outweigh a short kernel.
struct Workspace {
  RaceDetector races;
  std::vector<std::byte> registers;
  std::vector<std::byte> shared;
  std::vector<std::byte> local;
};

class Block {
 public:
  Block(Launch& running, GlobalMemory& memory, KernelCounts& totals, Workspace& workspace);

  void run(const Triple& block_index);

  // The region that holds these bytes; an empty one if none does.
  Region find_region(std::uint64_t address, unsigned bytes);
  std::string explain_missing(std::uint64_t address, unsigned bytes);
  // The region that an instruction last used, which it nearly always uses again.
  Region& recent_region(const Instruction& instruction) { return recent_regions_[instruction.access.site]; }

  std::vector<Warp>& warps() { return warps_; }

  Launch& launch;
  const Program& program;
  KernelCounts& counts;
  RaceDetector& races;
  Triple index{};

 private:
  bool pass_barrier();

  GlobalMemory& memory_;
  Workspace& workspace_;
  std::uint32_t local_stride_;
  std::vector<Warp> warps_;
  std::vector<Region> recent_regions_;
};

}  // namespace vgpu
