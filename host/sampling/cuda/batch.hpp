#pragma once

#include "host/sampling/cuda/tables.hpp"
#include "host/sampling/rounds.hpp"

namespace exactq {

/// One stream's replicas on a GPU: their buffers, and the launches that make up a round. The host
/// waits once a round, and once every few slices of a long one.
class CudaBatch final : public Batch {
 public:
  explicit CudaBatch(const CudaTables& tables, size_t budget);

  /// The device memory that one replica takes.
  [[nodiscard]] size_t replica_bytes() const;

  /// Opens every replica of a range.
  void begin(Range range, const StopFlag& stop);
  uint64_t run_round(uint64_t horizon) override;
  uint64_t open_index() override;
  /// Takes collapsed replicas on to time 0.
  void finish_trajectories();
  void draw_product_form();
  /// Runs the bounds forward until all have collapsed, or throws LimitError.
  void run_forward();

  /// Each brings the batch's yield to the host.
  void append_samples(Payload& payload, Effort& effort);
  void append_coupling_times(Payload& payload, Effort& effort);
  /// For each range, a Tally an observable of the batch's replicas in it.
  std::vector<Tally> tally(std::span<const Range> ranges, Effort& effort);

  void release_memory();

 private:
  void run_block_slice(cuda::Slice slice, bool opens, bool timing);
  void run_open_round(uint64_t horizon);
  void score_splitting(uint32_t query, uint64_t* scores);
  [[nodiscard]] cuda::OpenRound open_round(const cuda::Replicas& group, cuda::Slice slice);
  void open_all();
  void compact();
  /// Keeps the queue of launches short, so that a stop is prompt. A long launch counts as several.
  void pace(uint64_t launches = 1);

  const CudaTables& tables_;
  size_t budget_;
  uint32_t slice_steps_;
  DeviceStream stream_;
  const StopFlag* stop_ = nullptr;
  cuda::Replicas replicas_{};
  uint32_t count_ = 0;
  uint64_t longest_horizon_ = 0;
  uint64_t unpaced_ = 0;

  struct Buffers {
    DeviceMemory states, remaining, open_lists, open_count, compaction, innovations, bounds, fired;
    DeviceMemory sums, tallies, split_states, split_trials, split_progress;
  } buffers_;
  uint32_t* spare_open_ = nullptr;
};

}  // namespace exactq
