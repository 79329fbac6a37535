// The kernel of every method that gives a replica a block. A Bound is built over the replica's memory,
// and has reset(), step(event, stream, time) and collapsed(state), which all threads call together.
// In place of step it may have advance(ids, count).
#pragma once

#include "kernels/cuda/launch.hpp"

namespace exactq::cuda {

inline constexpr uint32_t all_lanes = ~0U;

__device__ __forceinline__ void copy_bound(void* to, const void* from, size_t bytes) {
  for (size_t word = threadIdx.x; word < bytes / sizeof(uint4); word += blockDim.x)
    static_cast<uint4*>(to)[word] = static_cast<const uint4*>(from)[word];
}

/// For a bound whose reset would leave padding unwritten, since all of it is copied between slices.
__device__ __forceinline__ void clear_bound(void* memory, size_t bytes) {
  for (size_t word = threadIdx.x; word < divide_up(bytes, sizeof(uint4)); word += blockDim.x)
    reinterpret_cast<uint4*>(memory)[word] = uint4{};
  __syncthreads();
}

template <class Bound, bool InSharedMemory>
__global__ void __launch_bounds__(256, 2)
    run_bound(const __grid_constant__ ChainView chain, const __grid_constant__ typename Bound::View view,
              const __grid_constant__ BlockRound round) {
  extern __shared__ uint4 shared_bound[];
  const uint32_t replica = round.replicas.open[blockIdx.x];
  if (round.replicas.remaining[replica] != still_open) return;
  std::byte* saved = round.bounds + blockIdx.x * round.bound_bytes;
  const Bound bound(chain, view, InSharedMemory ? reinterpret_cast<std::byte*>(shared_bound) : saved);
  if (round.opens) {
    bound.reset();
  } else if (InSharedMemory) {
    copy_bound(shared_bound, saved, round.bound_bytes);
  }
  __syncthreads();

  const Stream stream = round.replicas.stream(replica, phase::past);
  const uint32_t* innovations = round.innovations + size_t{blockIdx.x} * round.slice_steps;
  const uint64_t origin = round.slice.first & -uint64_t{round.slice_steps};
  const int32_t floor = round.slice.first - origin;
  for (int32_t time = round.slice.last - origin;;) {
    if (bound.collapsed(round.replicas.state(replica))) {
      if (threadIdx.x == 0) round.replicas.remaining[replica] = origin + time;
      return;
    }
    if (time == floor) break;
    const int32_t stop = greater<int32_t>(floor, time - round.check_interval);
    if constexpr (requires { bound.advance(innovations, time); }) {
      bound.advance(innovations + stop, time - stop);
    } else {
      while (time-- > stop) bound.step(chain.events[__ldg(innovations + time)], stream, origin + time);
    }
    time = stop;
  }
  __syncthreads();
  if (InSharedMemory && round.slice.first > 0) copy_bound(saved, shared_bound, round.bound_bytes);
}

template <class Bound>
cudaError_t launch_bound(const ChainView& chain, const typename Bound::View& view, const BlockRound& round,
                         cudaStream_t cuda_stream) {
  const uint32_t blocks = round.replicas.open_count;
  if (round.bound_bytes > round.shared_limit) {
    run_bound<Bound, false><<<blocks, round.threads, 0, cuda_stream>>>(chain, view, round);
    return cudaGetLastError();
  }
  if (round.opens) {
    // The device's limit, not this bound's size: another thread may launch the kernel for another model.
    const cudaError_t status = cudaFuncSetAttribute(
        run_bound<Bound, true>, cudaFuncAttributeMaxDynamicSharedMemorySize, int(round.shared_limit));
    if (status != cudaSuccess) return status;
  }
  run_bound<Bound, true><<<blocks, round.threads, round.bound_bytes, cuda_stream>>>(chain, view, round);
  return cudaGetLastError();
}

}  // namespace exactq::cuda
