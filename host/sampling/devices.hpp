#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// The GPUs that a run uses, by CUDA's numbers; none means the CPU.
struct DeviceChoice {
  std::vector<int> gpus;
  int threads = 1;

  [[nodiscard]] std::string name() const;
};

/// A process's place among those that share a machine.
struct Share {
  int turn = 0;
  int turns = 1;
};

/// Reads the options `device` and `threads`. A GPU that is asked for and missing is an error, never a
/// fallback. Processes take the GPUs in turn, and an even part of the cores unless `threads` is given.
DeviceChoice choose_devices(const std::string& device, int threads, Share share = {});

/// First does the work, if any, that the task's method needs before it can sample.
Engines make_engines(const Task& task, const DeviceChoice& choice, const Heartbeat& heartbeat = [] {});

}  // namespace exactq
