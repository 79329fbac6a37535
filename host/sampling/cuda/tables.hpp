#pragma once

#include "host/methods/lane_shape.hpp"
#include "host/sampling/cuda/drawer.hpp"
#include "host/sampling/cuda/engine.hpp"
#include "kernels/common/general/sketch_layout.hpp"

namespace exactq {

/// A task's constants on one GPU, which its engines share.
struct CudaTables {
  CudaTables(Task given, int gpu_number, GpuUse use);
  ~CudaTables();

  /// How many blocks of a shape it runs at once, as far as their threads and shared memory decide.
  [[nodiscard]] uint64_t resident_blocks(uint32_t threads, size_t dynamic_shared_bytes) const;

  Task task;
  int gpu;
  uint32_t processors;
  uint32_t filling_lanes;
  Spreading spreading;
  bool has_watchdog;    ///< It drives a display, and a launch that lasts a few seconds is killed.
  size_t shared_limit;  ///< For one block, once it has opted in.
  size_t budget;        ///< The bytes left for replicas.
  std::unique_ptr<DeviceArena> arena = std::make_unique<DeviceArena>();
  ChainView chain;
  GpuSampler sampler;
  general::SketchView sketches;
  MeasurementView measurement;
  const TallyRule* rules;
};

}  // namespace exactq
