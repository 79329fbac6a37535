// Coupling with one replica a block: the host fills innovation buffers, and runs doubling rounds in slices.
#pragma once

#include <optional>

#include "host/sampling/cuda/tables.hpp"

namespace exactq {

struct BlockShape {
  size_t bytes;  ///< Of a replica's bound.
  uint32_t threads;
  uint32_t check_interval;
};

/// Whole warps, such that each thread has about four of the items.
inline uint32_t threads_for(double items) { return 32 * uint32_t(std::clamp(items / 4 / 32, 1.0, 8.0)); }

using BlockLaunch = std::function<cudaError_t(const cuda::BlockRound&, cudaStream_t)>;

/// With a `line`, the events are its own, and not the chain's.
GpuSampler couple_in_blocks(const CudaTables& tables, BlockLaunch launch, BlockShape shape,
                            const std::optional<LineView>& line = {});

template <class View>
GpuSampler couple_in_blocks(const CudaTables& tables,
                            cudaError_t (*launch)(const ChainView&, const View&, const cuda::BlockRound&,
                                                  cudaStream_t),
                            const View& view, BlockShape shape) {
  const auto bound = [=, chain = tables.chain](const cuda::BlockRound& round, cudaStream_t cuda_stream) {
    return launch(chain, view, round, cuda_stream);
  };
  return couple_in_blocks(tables, bound, shape);
}

}  // namespace exactq
