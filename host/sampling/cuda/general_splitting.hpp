#pragma once

#include "host/sampling/cuda/tables.hpp"
#include "kernels/cuda/general_excursions.hpp"

namespace exactq {

/// The searches for rare events on a general chain, for a batch on a GPU.
class GpuSearches {
 public:
  GpuSearches(const CudaTables& tables, CudaBatch& batch) : tables_(tables), batch_(batch) {}

  /// The device memory that they take for one replica.
  static size_t replica_bytes(const CudaTables& tables);

  /// Searches from one copy of every open replica, and adds the scores to `sums`.
  void run(const cuda::CopiesView& copies, uint32_t copy, uint64_t* sums);

 private:
  const CudaTables& tables_;
  CudaBatch& batch_;
  struct Buffers {
    DeviceMemory states, particles, progress, ended, unfinished;
  } buffers_;
};

}  // namespace exactq
