#pragma once

#include "host/sampling/cpu/drawer.hpp"
#include "kernels/common/class_walk.hpp"

namespace exactq {

/// Nearly every step of a walk over large tables misses the cache, so this takes several walks in turn.
CpuSampler walk_on_cpu(const Task& task, const ClassWalkView& view);

}  // namespace exactq
