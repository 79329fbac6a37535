// The launchers of control variates. They observe snapshots, so that the kernels which step need hold nothing
// more.
#pragma once

#include "kernels/common/control_layout.hpp"
#include "kernels/cuda/general_launch.hpp"

namespace exactq::cuda {

/// Some observations of each replica's window. The arrays interleave `snapshots.count` replicas.
struct ControlRound {
  ControlView view;
  Snapshots snapshots;
  uint64_t last;       ///< The observation after those that the snapshots hold.
  double* sums;        ///< By row.
  uint64_t* recorded;  ///< By target.
  uint32_t
      lanes;  ///< A replica's, each of which makes an observation: 1 or 32. The rest interleave them all.
  Length* spares;  ///< By word, on a general chain.
  double* apart;   ///< By row, with 32 lanes: the sums of one observation, and 0 between them.
};

cudaError_t launch_controls(const ChainView& chain, const ControlRound& round, cudaStream_t cuda_stream);
/// For the open replicas.
cudaError_t launch_controls(const CopiesView& copies, const Replicas& replicas, const ControlRound& round,
                            cudaStream_t cuda_stream);
/// Ends the windows of all the replicas, and adds to their observables. Those that were not observed add 0.
cudaError_t launch_controlled(const ControlRound& round, uint64_t* observables, cudaStream_t cuda_stream);

}  // namespace exactq::cuda
