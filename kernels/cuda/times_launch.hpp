#pragma once

#include "kernels/common/general/times/layout.hpp"
#include "kernels/cuda/general_launch.hpp"

namespace exactq::cuda {

/// A slice of the open replicas' surveys, which go on from where their windows ended.
struct SurveyRound {
  general::Surveys surveys;
  bool is_first;
  uint64_t steps;
  void* progress;        ///< `survey_progress_bytes` a replica.
  Length* spares;        ///< [replica][word]
  uint64_t* sums;        ///< [observable][replica]
  uint32_t* unfinished;  ///< Set by any replica that needs another slice.
};

inline constexpr size_t survey_progress_bytes = 128;

cudaError_t launch_surveys(const CopiesView& copies, const Replicas& replicas, const SurveyRound& round,
                           cudaStream_t cuda_stream);

}  // namespace exactq::cuda
