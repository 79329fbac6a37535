#pragma once

#include "host/methods/dominated/dominator.hpp"
#include "host/methods/envelope/fleet_coupler.hpp"

namespace exactq {

CpuSampler place_dominated_coupler(const Task& task, const ChainView& view, Arena& arena);

}  // namespace exactq
