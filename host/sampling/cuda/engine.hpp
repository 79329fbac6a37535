#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

struct GpuSurvey {
  std::vector<int> numbers;  ///< Of the usable GPUs.
  std::vector<DeviceInfo> devices;
  std::string problem;  ///< Why there are none, if so.
};

/// Opens no context, so it disturbs nobody else's GPU.
GpuSurvey survey_gpus();

/// Opens a context and loads a kernel. Returns what stood in the way, or nothing.
std::string try_gpu(int gpu);

/// Two engines with a CUDA stream each, so that one's copies overlap the other's kernels.
Engines cuda_engines(const Task& task, int gpu);

}  // namespace exactq
