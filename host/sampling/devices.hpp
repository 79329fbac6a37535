#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// The GPUs that a run uses, by CUDA's numbers; none means the CPU.
struct DeviceChoice {
  std::vector<int> gpus;
  int threads = 1;

  [[nodiscard]] std::string name() const;
};

/// Reads `--device` and `--threads`. A GPU that is asked for and missing is an error, never a fallback.
DeviceChoice choose_devices(const std::string& device, int threads);

Engines make_engines(const Task& task, const DeviceChoice& choice);

}  // namespace exactq
