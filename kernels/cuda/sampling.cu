// Innovations, plain trajectories and draws from product forms.
#include "kernels/common/class_walk.hpp"
#include "kernels/cuda/draws.cuh"

namespace exactq::cuda {
namespace {

__global__ void open_all(Replicas replicas) {
  const uint32_t replica = thread_number();
  if (replica >= replicas.open_count) return;
  replicas.open[replica] = replica;
  replicas.remaining[replica] = still_open;
}

__global__ void pack_samples(Replicas replicas, uint32_t count, uint32_t columns, Length* rows) {
  const uint32_t replica = thread_number();
  if (replica >= count) return;
  for (uint32_t column = 0; column < columns; ++column)
    rows[size_t{replica} * columns + column] = replicas.state(replica)[column];
}

/// A block fills one replica's buffer, four events a thread at a time.
__global__ void generate_innovations(AliasView alias, BlockRound round) {
  const uint32_t replica = round.replicas.open[blockIdx.x];
  if (round.replicas.remaining[replica] != still_open) return;
  const Stream stream = round.replicas.stream(replica, phase::past);
  auto* buffer = reinterpret_cast<uint4*>(round.innovations + size_t{blockIdx.x} * round.slice_steps);
  for (uint64_t time = round.slice.first / 4 * 4 + 4 * threadIdx.x; time < round.slice.last;
       time += 4 * block_threads) {
    const Block high = stream.block(time / 4, Part::high);
    buffer[(time & (round.slice_steps - 1)) / 4] = {
        alias.pick(high.a, stream, time), alias.pick(high.b, stream, time + 1),
        alias.pick(high.c, stream, time + 2), alias.pick(high.d, stream, time + 3)};
  }
}

__device__ __forceinline__ void take(const ChainView& chain, uint32_t id, Strided<Length> x,
                                     const Stream& stream, uint64_t time) {
  step(chain, chain.events[id], x, coupled_choice_at(stream, time));
}

__device__ __forceinline__ void take(const LineView& line, uint32_t id, Strided<Length> x,
                                     const Stream& /*stream*/, uint64_t /*time*/) {
  line_step(line, id, x);
}

template <class View, bool Staged>
__global__ void follow_trajectories(const __grid_constant__ View chain, Replicas replicas, uint32_t count,
                                    uint64_t steps) {
  constexpr int blocks_a_turn = 4;
  uint64_t time = 0;
  uint64_t first = 0;
  take_turns(count, [&](uint32_t replica, bool is_first) {
    const Row<Staged> row = {replicas.state(replica), replicas.width};
    if (is_first) {
      time = replicas.remaining[replica];
      if (time == 0) return false;
      first = time - lesser(time, steps);
      row.load();
    }
    const Stream stream = replicas.stream(replica, phase::past);
    // Block by block, so that the lanes of a warp, whose times differ, run Philox together.
#pragma unroll 1
    for (int block = 0; block < blocks_a_turn && time > first; ++block) {
      const Block high = stream.block((time - 1) / 4, Part::high);
      do {
        --time;
        take(chain, chain.alias.pick(high.word(time), stream, time), row.at_work(), stream, time);
      } while (time % 4 != 0 && time > first);
    }
    if (time > first) return true;
    row.store();
    replicas.remaining[replica] = first;
    return false;
  });
}

template <class View>
cudaError_t launch_tails(const View& view, const Replicas& replicas, uint32_t count, uint64_t steps,
                         cudaStream_t cuda_stream) {
  return launch_on_rows(follow_trajectories<View, true>, follow_trajectories<View, false>, replicas.width,
                        replicas, lanes_for(replicas, count), cuda_stream, view, replicas, count, steps);
}

}  // namespace

const int* architectures() {
  static constexpr int numbers[] = {__CUDA_ARCH_LIST__, 0};
  return numbers;
}

cudaError_t load_a_kernel() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, open_all);
}

cudaError_t launch_open_all(const Replicas& replicas, cudaStream_t cuda_stream) {
  return launch_threads(open_all, replicas.open_count, cuda_stream, replicas);
}

cudaError_t launch_packing(const Replicas& replicas, uint32_t count, uint32_t columns, Length* rows,
                           cudaStream_t cuda_stream) {
  return launch_threads(pack_samples, count, cuda_stream, replicas, count, columns, rows);
}

cudaError_t launch_innovations(const AliasView& alias, const BlockRound& round, cudaStream_t cuda_stream) {
  generate_innovations<<<round.replicas.open_count, block_threads, 0, cuda_stream>>>(alias, round);
  return cudaGetLastError();
}

cudaError_t launch_trajectories(const ChainView& chain, const Replicas& replicas, uint32_t count,
                                uint64_t steps, cudaStream_t cuda_stream) {
  return launch_tails(chain, replicas, count, steps, cuda_stream);
}

cudaError_t launch_line_trajectories(const LineView& line, const Replicas& replicas, uint32_t count,
                                     uint64_t steps, cudaStream_t cuda_stream) {
  return launch_tails(line, replicas, count, steps, cuda_stream);
}

template cudaError_t launch_draws(const MarginalsView&, const Replicas&, cudaStream_t);
template cudaError_t launch_draws(const ConvolutionView&, const Replicas&, cudaStream_t);
template cudaError_t launch_draws(const ClassWalkView&, const Replicas&, cudaStream_t);

}  // namespace exactq::cuda
