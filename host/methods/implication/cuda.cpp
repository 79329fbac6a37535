#include "host/methods/implication/layout.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::implication {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Chain& chain = *tables.task.chain;
  const ImplicationView view =
      place_implication(chain.table.capacity, chain.population[0], warp_shape, arena, Runs::any);
  // Deciding costs about as much as a table step for every queue, and a quarter of the events need one.
  const uint32_t events_between_decisions = round_up(std::max(64U, 12 * view.queue_count), 32U);
  return couple_in_blocks(tables, cuda::launch_implication, view,
                          {view.bytes_with_spans(), threads_for(view.slots), events_between_decisions});
}

}  // namespace exactq::methods::implication
