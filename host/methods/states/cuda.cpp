#include "host/methods/corners/cuda.hpp"
#include "host/chain/state_space.hpp"
#include "host/methods/corners/line.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq::methods::states {

GpuSampler place_on_gpu(const CudaTables& tables, Arena& arena) {
  if (is_line(*tables.task.chain)) {
    const Line line(tables.task.chain->model);
    return couple_line_on_gpu(tables, line.place(line.states(), arena));
  }
  const std::vector<Length> all = enumerate_states(*tables.task.chain);
  const cuda::StatesView view = {arena.place(all), uint32_t(all.size() / (tables.chain.columns + 1))};
  return couple_in_blocks(tables, cuda::launch_states, view,
                          {all.size() * sizeof(Length), threads_for(view.count), 16});
}

}  // namespace exactq::methods::states
