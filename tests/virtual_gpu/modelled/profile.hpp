// What a modelled GPU knows of one piece of work. docs/virtual-gpu.md describes the file.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "kernels/common/tally.hpp"

namespace vgpu {

// Of one step of a kernel, in one warp that had so many lanes at work.
struct StepCost {
  double instructions = 0;
  std::uint32_t lanes = 0;
};

class Profile {
 public:
  // A file that is missing is taken as empty.
  explicit Profile(std::string path);

  // Half the mean, and an exponential time besides.
  std::uint64_t coupling_steps(std::uint64_t sample_index) const;
  // What so many replicas would give if they were like those of the profile.
  exactq::Tally tally(std::size_t observable, std::uint64_t replicas) const;

  StepCost cost(const std::string& kernel) const;
  // Also adds it to the file.
  void learn(const std::string& kernel, StepCost cost);
  // A step's, over a whole coupling; or 0.
  double bound_instructions() const { return bound_instructions_; }
  // It may be empty.
  const std::vector<std::uint32_t>& typical_state() const { return typical_state_; }

 private:
  struct Totals {
    long double replicas, sum, squares, cross, above_zero, below_ceiling;
    std::uint64_t least, greatest;
  };

  std::string path_;
  double bound_instructions_ = 0;
  std::vector<std::uint32_t> typical_state_;
  std::vector<std::uint64_t> coupling_quantiles_;
  std::vector<Totals> totals_;
  std::map<std::string, StepCost> costs_;
};

}  // namespace vgpu
