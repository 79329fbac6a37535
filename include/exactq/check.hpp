#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <exactq/run.hpp>

namespace exactq {

struct CheckResult {
  std::string device;  ///< As in "cuda:0".
  std::string name;    ///< Of the work, as in "diagram".
  std::uint64_t replicas = 0;
  std::string problem;  ///< Empty if the GPU gave the CPU's result, bit for bit.
};

struct CheckReport {
  std::string version;
  std::string cuda;  ///< The versions of the runtime and the driver, and the architectures built for.
  std::uint64_t seed = 0;
  std::vector<DeviceInfo> devices;  ///< The CPU first, and then the GPUs that were checked.
  std::vector<CheckResult> results;
  bool passed = true;
};

/// Runs every kernel, on small models of its own, on each GPU that `options.device` allows and on the CPU.
/// Of the options it reads also the seed, which is 1 by default, `threads` and `progress`. Throws SystemError
/// if there is no GPU to check.
CheckReport check(const RunOptions& options = {});

}  // namespace exactq
