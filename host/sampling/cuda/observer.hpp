#pragma once

#include "host/sampling/cuda/controls.hpp"

namespace exactq {

/// Runs the windows and splittings that follow a batch's exact samples, and totals them.
class GpuObserver {
 public:
  GpuObserver(const CudaTables& tables, CudaBatch& batch) : tables_(tables), batch_(batch) {}

  /// The device memory that it takes for one replica.
  static size_t replica_bytes(const CudaTables& tables, uint32_t lanes);

  /// On the device, [observable][replica].
  const uint64_t* sums();
  /// For each range, a Tally an observable of the batch's replicas in it.
  std::vector<Tally> tally(const uint64_t* sums, std::span<const Range> ranges, Effort& effort);

 private:
  void run_restart(uint32_t number, uint64_t* scores);
  void run_excursions(const ExcursionView& plan, uint64_t* sums);
  void run_windows(uint64_t* sums);

  const CudaTables& tables_;
  CudaBatch& batch_;
  GpuControls controls_{tables_, batch_};
  struct Buffers {
    DeviceMemory sums, totals, rates, rows, tallies, states, trials, particles, shares, progress;
  } buffers_;
};

}  // namespace exactq
