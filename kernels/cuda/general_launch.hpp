// The launchers of the kernels for general chains, which give a replica a thread.
#pragma once

#include "kernels/common/general/shortcuts.hpp"
#include "kernels/common/general/sketch_layout.hpp"
#include "kernels/common/general/start.hpp"
#include "kernels/common/general/window.hpp"
#include "kernels/cuda/launch.hpp"

namespace exactq::cuda {

inline constexpr uint32_t followed_copy = 2;

/// The states of a batch: for each replica its leading copy, its lagging copy, and one that a window follows.
struct CopiesView {
  general::Network network;
  general::Shortcuts shortcuts;
  Length* states;
  uint64_t* leads;     ///< By replica: the events of its lead.
  uint32_t* outgrown;  ///< Set once any state has a fault.
  uint32_t count;

  [[nodiscard]] EXACTQ_PORTABLE Length* state(uint32_t replica, uint32_t copy) const {
    return states + (size_t{replica} * 3 + copy) * network.width;
  }
};

/// Completes each replica's row as its leading copy.
cudaError_t launch_sketches(const CopiesView& copies, const general::SketchView& sketches,
                            const Replicas& replicas, cudaStream_t cuda_stream);
/// Draws one copy or two, and the events of a lead of so many steps.
cudaError_t launch_starts(const CopiesView& copies, const general::StartView& start, bool paired,
                          uint64_t lead, const Replicas& replicas, cudaStream_t cuda_stream);

/// A slice of the open replicas' windows; or, without `sums`, of their leads.
struct FollowRound {
  Slice slice;
  uint32_t copy;
  uint64_t* sums;    ///< [observable][replica]
  uint64_t* totals;  ///< [gauge][replica]
  Snapshots snapshots = {};
};

cudaError_t launch_follow(const CopiesView& copies, const general::WindowView& window,
                          const Replicas& replicas, const FollowRound& round, cudaStream_t cuda_stream);

/// Closes each pair that meets, with the steps that it took as its `remaining`; and each that has a fault.
cudaError_t launch_tosses(const CopiesView& copies, const Replicas& replicas, Slice tosses, uint64_t stride,
                          cudaStream_t cuda_stream);

/// Negates the open replicas' sums, and then adds 1 to those of the observable `counted`, if there is one.
cudaError_t launch_negation(const Replicas& replicas, uint64_t* sums, uint32_t observables, uint32_t count,
                            uint32_t counted, cudaStream_t cuda_stream);

/// Writes a row for each open replica: its number, and the columns of a copy.
cudaError_t launch_rows(const CopiesView& copies, const Replicas& replicas, uint32_t copy, Length* rows,
                        cudaStream_t cuda_stream);

}  // namespace exactq::cuda
