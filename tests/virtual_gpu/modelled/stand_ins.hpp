// In place of each of exactq's kernels, just enough to keep the host on its way: which replicas close, and
// totals like the profile's. These know the kernels' parameters, and must change with them.
#pragma once

#include <set>

#include "tests/virtual_gpu/machine/launch.hpp"
#include "tests/virtual_gpu/modelled/profile.hpp"

namespace vgpu {

// The instructions that a launch would execute.
struct Load {
  double longest = 0;  // in any one warp
  double total = 0;
};

class StandIns {
 public:
  StandIns(GlobalMemory& memory, std::string profile_path)
      : memory_(memory), profile_(std::move(profile_path)) {}

  // Where the profile lacks a kernel's cost, it first interprets a few steps of one block.
  Load perform(const Launch& launch);

  std::uint64_t replicas_begun() const;
  // The sample index after the last of them.
  std::uint64_t furthest_replica() const;

 private:
  class Performance;

  GlobalMemory& memory_;
  Profile profile_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> batches_;  // their first indices and counts
  std::map<const void*, std::uint64_t> horizons_;              // of each batch's round, by its `remaining`
};

}  // namespace vgpu
