#pragma once

#include "host/sampling/cuda/tables.hpp"

namespace exactq {

/// Couples envelopes with one replica a thread; with a dominator, from its state rather than the full one.
GpuSampler couple_in_threads(const CudaTables& tables, const std::optional<DominatorView>& dominator);

}  // namespace exactq
