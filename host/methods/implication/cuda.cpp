#include "host/methods/implication/layout.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::implication {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Chain& chain = *tables.task.chain;
  const ImplicationView view =
      place_implication(chain.table.capacity, chain.population[0], warp_shape, arena, Runs::any);
  return couple_in_blocks(tables, cuda::launch_implication, view,
                          {view.bytes(), threads_for(view.slots), 2 * view.check_interval()});
}

}  // namespace exactq::methods::implication
