#include "host/methods/corners/cuda.hpp"

#include "host/methods/corners/line.hpp"
#include "host/sampling/cuda/block_coupler.hpp"

namespace exactq {

GpuSampler couple_line_on_gpu(const CudaTables& tables, const LineStarts& starts) {
  const auto launch = [starts](const cuda::BlockRound& round, cudaStream_t cuda_stream) {
    return cuda::launch_line_states(starts, round, cuda_stream);
  };
  const size_t bytes = starts.count * (starts.line.words() + size_t{1}) * sizeof(Length);
  return couple_in_blocks(tables, launch, {bytes, std::min(round_up(starts.count, 32U), 256U), 64},
                          starts.line);
}

GpuSampler methods::corners::place_on_gpu(const CudaTables& tables, Arena& arena) {
  const Line line(tables.task.chain->model);
  return couple_line_on_gpu(tables, line.place(line.corners(), arena));
}

}  // namespace exactq
