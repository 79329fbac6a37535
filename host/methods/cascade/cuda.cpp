#include <algorithm>

#include "host/methods/cascade/layout.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::cascade {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Chain& chain = *tables.task.chain;
  const CascadeView view = place_cascade(chain, warp_shape, arena);
  const double slots = double(chain.queues()) * std::ranges::max(chain.population);
  return couple_in_blocks(tables, cuda::launch_cascade, view, {view.bytes, threads_for(slots), 32});
}

}  // namespace exactq::methods::cascade
