#pragma once

#include "kernels/common/general/excursion_layout.hpp"
#include "kernels/cuda/general_launch.hpp"

namespace exactq::cuda {

/// A slice of the open replicas' searches, each from one of its copies. The arrays interleave the open
/// replicas, but for the sums.
struct SearchRound {
  uint32_t copy;
  Length* states;
  general::Particle* particles;
  ExcursionProgress* progress;
  uint32_t* ended;       ///< 0 before the first slice.
  uint32_t* unfinished;  ///< Set if some search needs another slice.
  uint64_t* sums;        ///< [observable][replica]
  bool opens;
};

cudaError_t launch_searches(const CopiesView& copies, const general::ExcursionView& plan,
                            const Replicas& replicas, const SearchRound& round, cudaStream_t cuda_stream);

}  // namespace exactq::cuda
