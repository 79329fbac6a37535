#pragma once

#include "host/sampling/copies.hpp"
#include "host/sampling/cuda/controls.hpp"
#include "host/sampling/cuda/general_splitting.hpp"
#include "host/sampling/cuda/tables.hpp"
#include "kernels/cuda/general_launch.hpp"

namespace exactq {

/// A batch of replicas on a GPU. The rows of an exact method must be its states.
class GpuCopies final : Copies {
 public:
  GpuCopies(const CudaTables& tables, CudaBatch& batch)
      : Copies(tables.task), tables_(tables), batch_(batch) {}

  /// The device memory that it takes for one replica, while lists keep their first room.
  static size_t replica_bytes(const CudaTables& tables, uint32_t lanes);

  /// Appends the batch's rows or meeting times.
  void append_yield(Payload& payload, Effort& effort);
  /// The batch's sums on the device, [observable][replica].
  const uint64_t* sums();

 private:
  void begin(uint32_t room) override;
  void lead() override;
  uint64_t toss(uint64_t first, uint64_t last) override;
  void emit(RowSign sign) override;
  bool outgrown() override;
  uint64_t open_index() override { return batch_.open_index(); }

  void follow(uint64_t steps, uint32_t copy, uint64_t* sums);
  void run_surveys();
  void fetch_rows(RowSign sign);

  const CudaTables& tables_;
  CudaBatch& batch_;
  GpuSearches searches_{tables_, batch_};
  GpuControls controls_{tables_, batch_};
  uint32_t placed_room_ = 0;
  std::optional<DeviceArena> arena_;
  cuda::CopiesView view_{};
  general::StartView start_{};
  uint64_t* sums_ = nullptr;
  std::vector<Payload> rows_;  ///< By replica.
  struct Buffers {
    DeviceMemory states, leads, outgrown, sums, totals, rows, progress, spares, unfinished;
  } buffers_;
};

}  // namespace exactq
