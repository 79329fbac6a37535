#pragma once

#include <optional>

#include "host/sampling/cpu/drawer.hpp"
#include "kernels/common/general/sketch_layout.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq {

/// A task's constants, which all its CPU threads share.
struct CpuTables {
  explicit CpuTables(Task given);
  CpuTables(CpuTables&&) = delete;

  Task task;
  HostArena arena;
  ChainView chain;
  CpuSampler sampler;  ///< Of an exact method.
  general::SketchView sketches;
  MeasurementView measurement;
  std::optional<cpu::FleetView> fleet;  ///< If windows can step in one.
};

}  // namespace exactq
