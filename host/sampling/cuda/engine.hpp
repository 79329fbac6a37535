#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

struct GpuSurvey {
  std::vector<int> numbers;  ///< Of the usable GPUs.
  std::vector<DeviceInfo> devices;
  std::string problem;        ///< Why there are none, if so.
  bool has_hardware = false;  ///< There is a GPU or a driver, whether usable or not.
};

/// A virtual GPU that models the time of its work, and whose results are canned.
inline bool is_modelled(const DeviceInfo& device) {
  return device.is_virtual && device.name.ends_with("modelled)");
}

struct GpuUse {
  bool audited = true;  ///< Not where the caller compares results itself.
  /// Keeps bounds and states in global memory, as if they were too large for shared memory.
  bool avoids_shared_memory = false;
  /// Overrides the size of a batch in deciding whether lanes take one replica after another, or each has a
  /// warp.
  enum class Lanes { fitting, crowded, spread } lanes = Lanes::fitting;
};

/// Opens no context, so it disturbs nobody else's GPU.
GpuSurvey survey_gpus();

/// The versions of CUDA's runtime and driver, and the architectures built for.
std::string cuda_versions();

/// Opens a context and loads a kernel. Returns what stood in the way, or nothing.
std::string try_gpu(int gpu);

/// Two engines with a CUDA stream each, so that one's copies overlap the other's kernels. They leave the
/// GPU alone until they are started.
Engines cuda_engines(const Task& task, int gpu, GpuUse use);

}  // namespace exactq
