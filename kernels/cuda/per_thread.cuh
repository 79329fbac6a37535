// What the kernels that give a replica a thread have in common.
#pragma once

#include "kernels/cuda/launch.hpp"

namespace exactq::cuda {

inline constexpr uint32_t block_threads = 64;

__device__ __forceinline__ uint32_t thread_number() { return blockIdx.x * block_threads + threadIdx.x; }

/// An integer that several lanes add to.
template <class T>
struct SharedSum {
  T* sum;

  __device__ __forceinline__ void operator+=(T amount) const {
    if constexpr (sizeof(T) == 8) {
      atomicAdd(reinterpret_cast<unsigned long long*>(sum), amount);
    } else {
      atomicAdd(sum, amount);
    }
  }
  __device__ __forceinline__ void operator-=(T amount) const { *this += -amount; }
};

/// Lengths that say which memory they are in, where the compiler would lose track and use generic addresses.
template <bool Shared>
class Placed {
 public:
  __device__ __forceinline__ explicit Placed(Strided<Length> lengths)
      : first_(Shared ? __cvta_generic_to_shared(lengths.first) : __cvta_generic_to_global(lengths.first)),
        stride_(lengths.stride * sizeof(Length)) {}

  __device__ __forceinline__ Length& operator[](uint32_t index) const {
    return *static_cast<Length*>(Shared ? __cvta_shared_to_generic(uint32_t(first_) + index * stride_)
                                        : __cvta_global_to_generic(first_ + size_t{index} * stride_));
  }

 private:
  size_t first_;
  uint32_t stride_;
};

/// A thread's row of lengths while it works on them: if `Staged`, in shared memory, a bank to each lane.
/// That is settled as the kernel is compiled, since an address that may be either is slow.
template <bool Staged>
struct Row {
  Length* kept;
  uint32_t lengths;
  uint32_t lanes = 1;  ///< That its replica has.
  uint32_t after = 0;  ///< The lengths of the thread's earlier rows.

  [[nodiscard]] __device__ __forceinline__ Strided<Length> at_work() const {
    extern __shared__ Length staging[];
    const uint32_t rows = block_threads / lanes;
    return Staged ? Strided<Length>{staging + after * rows + threadIdx.x / lanes, rows}
                  : Strided<Length>{kept, 1};
  }
  __device__ __forceinline__ void load() const {
    for (uint32_t entry = 0; Staged && entry < lengths; ++entry) at_work()[entry] = kept[entry];
  }
  __device__ __forceinline__ void store() const {
    for (uint32_t entry = 0; Staged && entry < lengths; ++entry) kept[entry] = at_work()[entry];
  }
};

template <bool Staged, class Use>
__device__ __forceinline__ void with_row(Length* kept, uint32_t lengths, Use use) {
  const Row<Staged> row = {kept, lengths};
  row.load();
  use(row.at_work());
  row.store();
}

/// For work of uneven length. Calls `turn(position, is_first)` on each of `count` positions until it returns
/// false. A warp has a stretch of them, and a lane that ends one takes the next. All threads must call it.
template <class Turn>
__device__ __forceinline__ void take_turns(uint32_t count, Turn turn) {
  const uint32_t stretch = divide_up(count, gridDim.x * block_threads / 32);
  uint32_t next = thread_number() / 32 * stretch;
  const uint32_t end = lesser(count, next + stretch);
  uint32_t position = 0;
  for (bool idle = true;;) {
    const uint32_t idlers = __ballot_sync(~0U, idle);
    if (idlers == ~0U && next >= end) return;
    if (idle) position = next + __popc(idlers & ((1U << threadIdx.x % 32) - 1));
    next = lesser(end, next + __popc(idlers));
    if (position < end) idle = !turn(position, idle);
  }
}

/// Of a search for a rare event.
inline constexpr uint64_t search_steps_a_turn = 32;

/// The threads for a kernel that takes turns.
inline uint32_t lanes_for(const Replicas& replicas, uint32_t count) {
  return replicas.spread ? 32 * count : lesser(count, replicas.filling_lanes);
}

template <class Kernel, class... Arguments>
cudaError_t launch_threads(Kernel kernel, uint32_t count, cudaStream_t cuda_stream,
                           const Arguments&... arguments) {
  kernel<<<divide_up(count, block_threads), block_threads, 0, cuda_stream>>>(arguments...);
  return cudaGetLastError();
}

/// Launches one of the two forms of a kernel whose threads have a Row of so many lengths.
template <class Kernel, class... Arguments>
cudaError_t launch_on_rows(Kernel* staged, Kernel* unstaged, uint32_t lengths, const Replicas& replicas,
                           uint32_t count, cudaStream_t cuda_stream, const Arguments&... arguments) {
  const size_t bytes = size_t{lengths} * block_threads / replicas.lanes() * sizeof(Length);
  if (bytes > replicas.staging_limit) return launch_threads(unstaged, count, cuda_stream, arguments...);
  staged<<<divide_up(count, block_threads), block_threads, bytes, cuda_stream>>>(arguments...);
  return cudaGetLastError();
}

}  // namespace exactq::cuda
