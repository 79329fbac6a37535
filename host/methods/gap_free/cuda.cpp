#include "host/methods/diagram/layout.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::gap_free {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const DiagramView view = place_gap_free(*tables.task.chain, warp_shape, arena);
  return couple_in_blocks(tables, cuda::launch_gap_free, view, {view.cells * sizeof(int32_t), 32, 8});
}

}  // namespace exactq::methods::gap_free
