#pragma once

#include "host/methods/lane_shape.hpp"
#include "host/sampling/cuda/drawer.hpp"
#include "kernels/common/general/sketch_layout.hpp"

namespace exactq {

/// A task's constants on one GPU, which its engines share.
struct CudaTables {
  CudaTables(Task given, int gpu_number);
  ~CudaTables();

  Task task;
  int gpu;
  uint32_t processors;  ///< 1 if virtual, since its blocks take turns.
  bool is_virtual;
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
