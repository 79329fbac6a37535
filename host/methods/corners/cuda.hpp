#pragma once

#include "host/sampling/cuda/tables.hpp"

namespace exactq {

/// A block follows these states of a line for each replica.
GpuSampler couple_line_on_gpu(const CudaTables& tables, const LineStarts& starts);

}  // namespace exactq
