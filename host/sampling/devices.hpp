#pragma once

#include "host/sampling/cuda/engine.hpp"

namespace exactq {

/// A process's place among those that share a machine.
struct Share {
  int turn = 0;
  int turns = 1;
};

struct DeviceChoice {
  std::vector<int> gpus;  ///< By CUDA's numbers. None means the CPU,
  int threads = 1;
  std::optional<Share> reserves = {};  ///< and then this share of the GPUs may join it.
  GpuUse use = {};

  /// "cpu" or "cuda:0,1"; or "cpu+cuda:0", if any of the reserves' engines has contributed.
  [[nodiscard]] std::string name(const Engines& joined = {}) const;
};

/// Reads the options `device` and `threads`. A GPU that is asked for and missing is an error, never a
/// fallback. Processes take the GPUs in turn, and an even part of the cores unless `threads` is given.
DeviceChoice choose_devices(
    const std::string& device, int threads, Share share = {}, const Heartbeat& heartbeat = [] {});

/// First does the work, if any, that the task's method needs before it can sample.
Engines make_engines(const Task& task, const DeviceChoice& choice, const Heartbeat& heartbeat = [] {});

/// The engines of the GPUs that may join those, not yet started. None on a machine without a GPU; but it
/// throws SystemError if there is one that this build cannot use.
Engines reserve_engines(const Task& task, Share share, const StopFlag& stop);

/// The GPUs that the option `device` names, where "auto" is all that work.
std::vector<int> choose_gpus(const std::string& device, Share share, const Heartbeat& heartbeat);

}  // namespace exactq
