// The kernels' launchers. Each queues its work on a CUDA stream, and returns the launch's status.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/common/diagram_layout.hpp"
#include "kernels/common/envelope.hpp"
#include "kernels/common/excursion_layout.hpp"
#include "kernels/common/implication_layout.hpp"
#include "kernels/common/line.hpp"
#include "kernels/common/restart_layout.hpp"
#include "kernels/common/tally.hpp"
#include "kernels/common/window_layout.hpp"

namespace exactq::cuda {

/// Those built for, as in 750, and then 0.
const int* architectures();
/// Fails if the driver cannot make this build's code run on the current device.
cudaError_t load_a_kernel();

/// What a block kernel may declare besides its replica.
inline constexpr size_t static_shared_bytes = 2624;

inline constexpr uint64_t still_open = ~uint64_t{0};

/// A batch. Replica r has the sample index `first + r`, and its position is its place in the `open` list.
struct Replicas {
  uint64_t seed;
  uint64_t first;
  uint32_t* open;
  uint32_t open_count;
  uint32_t width;          ///< Of a state, with the outside's entry.
  Length* states;          ///< [replica][column]
  uint64_t* remaining;     ///< By replica: how many events its state has yet to meet, or `still_open`.
  uint32_t filling_lanes;  ///< The threads that keep the GPU busy.
  uint32_t staging_limit;  ///< The shared bytes in which a block of threads may keep their states.
  /// Gives each a warp where it would have a thread. That is more work, but a few replicas end far sooner.
  bool spread;

  [[nodiscard]] EXACTQ_PORTABLE uint32_t lanes() const { return spread ? 32 : 1; }

  [[nodiscard]] EXACTQ_PORTABLE Stream stream(uint32_t replica, uint32_t phase) const {
    return {seed, first + replica, phase};
  }
  [[nodiscard]] EXACTQ_PORTABLE Length* state(uint32_t replica) const {
    return states + size_t{replica} * width;
  }
};

/// The times [first, last).
struct Slice {
  uint64_t first;
  uint64_t last;
};

/// One slice of a round, with a replica a block.
struct BlockRound {
  Replicas replicas;
  Slice slice;            ///< It crosses no multiple of `slice_steps`, which is a power of two.
  uint32_t* innovations;  ///< [position][time % slice_steps]
  uint32_t slice_steps;
  std::byte*
      bounds;  ///< By position: where a bound waits between slices, and lives if it outgrows shared memory.
  size_t bound_bytes;
  size_t shared_limit;
  uint32_t threads;
  uint32_t check_interval;
  bool opens;   ///< The round's first slice.
  bool timing;  ///< The step of the collapse is wanted, and must be the same on every device.
};

struct StatesView {
  const Length* states;
  uint32_t count;
};

cudaError_t launch_open_all(const Replicas& replicas, cudaStream_t cuda_stream);
/// Copies the first `columns` lengths of each state to `rows`, with no gaps.
cudaError_t launch_packing(const Replicas& replicas, uint32_t count, uint32_t columns, Length* rows,
                           cudaStream_t cuda_stream);
cudaError_t launch_innovations(const AliasView& alias, const BlockRound& round, cudaStream_t cuda_stream);

cudaError_t launch_states(const ChainView& chain, const StatesView& view, const BlockRound& round,
                          cudaStream_t cuda_stream);
cudaError_t launch_line_states(const LineStarts& starts, const BlockRound& round, cudaStream_t cuda_stream);
cudaError_t launch_diagram(const ChainView& chain, const DiagramView& view, const BlockRound& round,
                           cudaStream_t cuda_stream);
cudaError_t launch_gap_free(const ChainView& chain, const DiagramView& view, const BlockRound& round,
                            cudaStream_t cuda_stream);
cudaError_t launch_class_diagram(const ChainView& chain, const ClassDiagramView& view,
                                 const BlockRound& round, cudaStream_t cuda_stream);
cudaError_t launch_implication(const ChainView& chain, const ImplicationView& view, const BlockRound& round,
                               cudaStream_t cuda_stream);
cudaError_t launch_cascade(const ChainView& chain, const CascadeView& view, const BlockRound& round,
                           cudaStream_t cuda_stream);

/// Takes each of `count` collapsed replicas up to `steps` nearer to time 0.
cudaError_t launch_trajectories(const ChainView& chain, const Replicas& replicas, uint32_t count,
                                uint64_t steps, cudaStream_t cuda_stream);
cudaError_t launch_line_trajectories(const LineView& line, const Replicas& replicas, uint32_t count,
                                     uint64_t steps, cudaStream_t cuda_stream);

/// Gives each replica the state that `law.draw` does. draws.cuh defines it.
template <class Law>
cudaError_t launch_draws(const Law& law, const Replicas& replicas, cudaStream_t cuda_stream);

/// One slice of an open network's round, with a replica a thread.
struct OpenRound {
  Replicas replicas;
  Slice slice;
  Length* bounds;   ///< [position]: the lower state, the upper and the dominator's.
  uint32_t* fired;  ///< [time / 32][position]
  DominatorView dominator;
  bool dominated;
  bool opens;
  bool timing;  ///< Run the chain's own events, and stop at the step that closes the envelope.

  [[nodiscard]] EXACTQ_PORTABLE Length* bounds_of(uint32_t position) const {
    return bounds + size_t{position} * 3 * replicas.width;
  }

  template <class State>
  EXACTQ_PORTABLE void close_if_met(const ChainView& chain, uint32_t replica, State lower, State upper,
                                    uint64_t time) const {
    if (!envelope_closed(chain.columns, lower, upper)) return;
    for (uint32_t column = 0; column < chain.columns; ++column)
      replicas.state(replica)[column] = lower[column];
    replicas.remaining[replica] = time;
  }
};

cudaError_t launch_dominator(const OpenRound& round, cudaStream_t cuda_stream);
cudaError_t launch_envelope(const ChainView& chain, const OpenRound& round, cudaStream_t cuda_stream);

/// Where a window leaves a copy of its state before every `spacing` events, unless that is 0.
struct Snapshots {
  uint32_t spacing = 0;
  uint32_t width = 0;
  uint32_t count = 0;  ///< Of the replicas, which are interleaved.
  uint64_t first = 0;  ///< The number of the first.
  Length* states = nullptr;

  [[nodiscard]] EXACTQ_PORTABLE Strided<Length> of(uint32_t replica, uint64_t number) const {
    return {states + (number - first) * width * count + replica, count};
  }
};

/// Some of the observations of `count` replicas.
struct WindowRound {
  uint32_t count;
  Slice observations;
  Length* rows;      ///< [replica]: `window_row_words`, kept between launches.
  uint64_t* sums;    ///< [observable][replica]
  uint64_t* totals;  ///< [gauge and place][replica], over every event so far.
  double* rates;     ///< Likewise but by lane, as scratch for an observation.
  Length* observed;  ///< [word][lane], if the replicas are spread: states that await their observation.
  Snapshots snapshots = {};
};

/// A state, and the totals of a stretch.
EXACTQ_PORTABLE uint32_t window_row_words(const ChainView& chain) {
  return chain.columns + 1 + stretch_words(chain);
}

cudaError_t launch_windows(const ChainView& chain, const WindowView& window, const Replicas& replicas,
                           const WindowRound& round, cudaStream_t cuda_stream);

/// The forms of those four for a batch that is spread, on a chain that `can_spread`. An envelope must have no
/// negative customers, and not be `timing`.
cudaError_t launch_spread_trajectories(const ChainView& chain, const Replicas& replicas, uint32_t count,
                                       uint64_t steps, cudaStream_t cuda_stream);
cudaError_t launch_spread_dominator(const OpenRound& round, cudaStream_t cuda_stream);
cudaError_t launch_spread_envelope(const ChainView& chain, const OpenRound& round, cudaStream_t cuda_stream);
cudaError_t launch_spread_windows(const ChainView& chain, const WindowView& window, const Replicas& replicas,
                                  const WindowRound& round, cudaStream_t cuda_stream);
bool can_spread(const ChainView& chain, const Replicas& replicas);

/// The arrays interleave `count` replicas. One that ends is closed, and its score written.
struct RestartRound {
  uint32_t phase;
  uint32_t count;
  uint64_t event_limit;
  Length* states;
  Trial* trials;
  RestartProgress* progress;
  uint64_t* scores;
  bool opens;
};

cudaError_t launch_restart(const ChainView& chain, const RestartView& plan, const Replicas& replicas,
                           const RestartRound& round, cudaStream_t cuda_stream);

/// The arrays interleave `count` replicas. One that ends is closed, and its scores added to `sums`.
struct ExcursionRound {
  uint32_t count;
  Length* states;
  Particle* particles;
  double* shares;
  ExcursionProgress* progress;
  uint64_t* sums;
  bool opens;
};

cudaError_t launch_excursions(const ChainView& chain, const ExcursionView& plan, const Replicas& replicas,
                              const ExcursionRound& round, cudaStream_t cuda_stream);

/// Sums `count` replicas. An observable's `sums` lie `stride` after the last one's.
cudaError_t launch_tallies(const TallyRule* rules, uint32_t observables, const uint64_t* sums,
                           uint32_t stride, uint32_t count, Tally* tallies, cudaStream_t cuda_stream);

/// Lists the replicas that are still open. Without `scratch`, only says how many bytes it needs.
cudaError_t select_open(void* scratch, size_t& scratch_bytes, const Replicas& replicas, uint32_t* selected,
                        uint32_t* selected_count, cudaStream_t cuda_stream);

}  // namespace exactq::cuda
