#pragma once

#include "host/sampling/cuda/resources.hpp"
#include "host/sampling/task.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq {

/// Launches that give a replica a thread take this many steps at most, which keeps them short.
inline constexpr uint64_t thread_slice_steps = 1 << 14;

/// The slice of the past that ends at `last`; slices start at multiples of their length.
inline cuda::Slice slice_before(uint64_t last, uint64_t steps, uint64_t floor = 0) {
  return {std::max(floor, (last - 1) / steps * steps), last};
}

/// When replicas get a warp each: if they are so few, and have so many steps ahead of them.
struct Spreading {
  uint64_t most_replicas;
  uint64_t fewest_steps;
};

/// One CUDA stream's replicas on a GPU: their states, and the list of those still at work.
class CudaBatch {
 public:
  static constexpr uint32_t launches_between_waits = 16;

  CudaBatch(const Task& task, uint32_t filling_lanes, size_t shared_limit, Spreading spreading);

  /// Opens every replica of a range.
  void begin(Range range, const StopFlag& stop);
  void open_all();
  /// Strikes those that have finished from the open list.
  void compact();
  /// Settles `replicas.spread` for work on `count` of them, and returns it.
  bool spread_for(uint64_t count, uint64_t steps) {
    return replicas.spread = count <= spreading_.most_replicas && steps >= spreading_.fewest_steps;
  }
  /// Likewise for the kernels of spread.cu, if they suit the chain.
  bool spread_for(const ChainView& chain, uint64_t count, uint64_t steps) {
    return spread_for(cuda::can_spread(chain, replicas) ? count : UINT64_MAX, steps);
  }
  /// The sample index of one that is open.
  uint64_t open_index();
  /// Keeps the queue of launches short, so that a stop is prompt. A long launch counts as several.
  void pace(uint64_t launches = 1);

  /// Calls `run(slice, opens)` for slices of `steps` from the end of time on, until every replica has
  /// finished. Throws LimitError at the task's limit.
  void run_forward(uint64_t steps, const std::function<void(cuda::Slice, bool)>& run);

  /// Each brings the batch's yield to the host.
  void append_samples(Payload& payload, Effort& effort);
  void append_coupling_times(Payload& payload, Effort& effort);
  const void* fetch_yield(const void* source, size_t bytes, Effort& effort);
  /// Likewise, for what is not the yield.
  const void* fetch(const void* source, size_t bytes) { return cuda_stream_.fetch(source, bytes); }

  [[nodiscard]] uint32_t count() const { return count_; }
  [[nodiscard]] cudaStream_t cuda_stream() const { return cuda_stream_.get(); }
  void wait() { cuda_stream_.wait(); }
  [[nodiscard]] double seconds_waited() const { return cuda_stream_.seconds_waited(); }

  cuda::Replicas replicas{};

 private:
  const Task& task_;
  Spreading spreading_;
  CudaStream cuda_stream_;
  const StopFlag* stop_ = nullptr;
  uint32_t count_ = 0;
  uint64_t unpaced_ = 0;
  struct Buffers {
    DeviceMemory states, remaining, open_lists, open_count, compaction, packed;
  } buffers_;
  uint32_t* spare_open_ = nullptr;
};

}  // namespace exactq
