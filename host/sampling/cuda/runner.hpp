#pragma once

#include "host/sampling/cuda/copies.hpp"
#include "host/sampling/cuda/observer.hpp"

namespace exactq {

/// Takes batches through one CUDA stream. It lives on a thread whose current device is its own.
class CudaRunner {
 public:
  /// `budget` is its part of the tables'.
  CudaRunner(std::shared_ptr<const CudaTables> tables, size_t budget);

  /// As Engine::run.
  Payload run(std::span<const Range> ranges, const StopFlag& stop, Effort& effort);
  /// The replicas that it runs side by side.
  [[nodiscard]] uint64_t wave() const;
  /// The largest batch whose replicas may get a warp each.
  [[nodiscard]] uint64_t most_spread() const;

 private:
  /// All that holds device memory.
  struct Workspace {
    Workspace(const CudaTables& tables, size_t spare);

    CudaBatch batch;
    std::unique_ptr<GpuDrawer> drawer;
    GpuObserver observer;
    std::optional<GpuCopies> copies;
  };

  void run_batch(Range range, std::span<const Range> summed, const StopFlag& stop, Payload& payload,
                 std::vector<Tally>& total, Effort& effort);

  std::shared_ptr<const CudaTables> tables_;
  const Task& task_;
  size_t spare_;
  std::optional<Workspace> work_;
  uint64_t capacity_;
  bool has_loaded_small_ = false;
  bool has_loaded_large_ = false;
};

}  // namespace exactq
