// What the kernels that give a replica a thread have in common.
#pragma once

#include "kernels/cuda/launch.hpp"

namespace exactq::cuda {

inline constexpr uint32_t block_threads = 64;

// What a kernel gets without opting in.
inline constexpr size_t plain_shared_bytes = 48 * 1024;

__device__ __forceinline__ uint32_t thread_number() { return blockIdx.x * block_threads + threadIdx.x; }

EXACTQ_PORTABLE size_t staging_bytes(uint32_t lengths) {
  const size_t bytes = size_t{lengths} * block_threads * sizeof(Length);
  return bytes <= plain_shared_bytes ? bytes : 0;
}

/// Lets `use` work on a thread's row of lengths: if they fit, in shared memory, a bank to each lane.
template <class Use>
__device__ __forceinline__ void with_staged(Length* row, uint32_t lengths, Use use) {
  extern __shared__ Length staging[];
  const bool staged = staging_bytes(lengths) > 0;
  const Strided<Length> x =
      staged ? Strided<Length>{staging + threadIdx.x, block_threads} : Strided<Length>{row, 1};
  for (uint32_t entry = 0; staged && entry < lengths; ++entry) x[entry] = row[entry];
  use(x);
  for (uint32_t entry = 0; staged && entry < lengths; ++entry) row[entry] = x[entry];
}

template <class... Parameters, class... Arguments>
cudaError_t launch_threads(void (*kernel)(Parameters...), uint32_t count, uint32_t staged_lengths,
                           cudaStream_t cuda_stream, const Arguments&... arguments) {
  kernel<<<divide_up(count, block_threads), block_threads, staging_bytes(staged_lengths), cuda_stream>>>(
      arguments...);
  return cudaGetLastError();
}

}  // namespace exactq::cuda
