#pragma once

#include "host/sampling/cuda/tables.hpp"
#include "kernels/cuda/controls_launch.hpp"

namespace exactq {

/// The control variates of a batch's windows. Without any, it does nothing.
class GpuControls {
 public:
  GpuControls(const CudaTables& tables, CudaBatch& batch)
      : view_(tables.measurement.controls), batch_(batch) {}

  /// The device memory that it takes for one replica, whose state has so many words.
  static size_t replica_bytes(const CudaTables& tables, size_t width, uint32_t lanes);

  /// The batch is already spread, or not, for its windows.
  void begin(uint32_t width);
  /// The most events that should go between two calls of `observe`.
  [[nodiscard]] uint64_t longest_slice() const;
  /// For the launch that takes the windows through these times.
  cuda::Snapshots snapshots_in(cuda::Slice times);
  /// After that launch.
  void observe(const ChainView& chain);
  void observe(const cuda::CopiesView& copies);
  /// Adds to the batch's sums, [observable][replica].
  void record(uint64_t* sums);

 private:
  const ControlView& view_;
  CudaBatch& batch_;
  cuda::ControlRound round_{};
  struct Buffers {
    DeviceMemory snapshots, sums, recorded, spares, apart;
  } buffers_;
};

}  // namespace exactq
