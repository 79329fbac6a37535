// Starts, leads, pairs and windows on a general chain. Each kernel has the whole step in line once at most.
#include "kernels/common/general/pair.hpp"
#include "kernels/common/general/sketch.hpp"
#include "kernels/cuda/general_launch.hpp"
#include "kernels/cuda/lookahead.cuh"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

template <class State>
__device__ __forceinline__ bool note_fault(const CopiesView& copies, State x) {
  const bool has_fault = x[copies.network.fault_word()] != 0;
  if (has_fault) atomicOr(copies.outgrown, 1U);
  return has_fault;
}

template <class State, class OnCount = general::IgnoreCounts>
__device__ __forceinline__ void take_event(const CopiesView& copies, uint32_t event, State x,
                                           const Stream& stream, uint64_t time, OnCount on_count = {}) {
  const auto count = [&](uint32_t first, uint32_t second) {
    on_count(first);
    if (second != copies.network.gauges()) on_count(second);
  };
  copies.shortcuts.take(copies.network, event, x, stream, time, count, [&](uint32_t outcome) {
    general::Dice dice(stream, time);
    auto scene = general::scene_of(copies.network, x, dice, on_count);
    general::finish_event(scene, event, outcome);
  });
}

__global__ void complete_sketches(const __grid_constant__ CopiesView copies, general::SketchView sketches,
                                  Replicas replicas) {
  const uint32_t replica = thread_number();
  if (replica >= copies.count) return;
  general::complete_sketch(copies.network, sketches, replicas.state(replica),
                           replicas.stream(replica, phase::sketch), copies.state(replica, 0));
  note_fault(copies, copies.state(replica, 0));
}

__global__ void draw_starts(const __grid_constant__ CopiesView copies,
                            const __grid_constant__ general::StartView start, bool paired, uint64_t lead,
                            Replicas replicas) {
  const uint32_t replica = thread_number();
  if (replica >= copies.count) return;
#pragma unroll 1
  for (uint32_t copy = 0; copy < (paired ? 2 : 1); ++copy) {
    general::draw_start(copies.network, start, paired ? general::Crowding::random : general::Crowding::none,
                        replicas.stream(replica, phase::start + copy), copies.state(replica, copy));
    note_fault(copies, copies.state(replica, copy));
  }
  copies.leads[replica] =
      paired ? general::events_in_lead(replicas.stream(replica, phase::lead), lead) : lead;
}

template <bool Staged>
__global__ void follow_copies(const __grid_constant__ CopiesView copies,
                              const __grid_constant__ general::WindowView window, Replicas replicas,
                              FollowRound round) {
  if (thread_number() / replicas.lanes() >= replicas.open_count) return;
  const uint32_t replica = replicas.open[thread_number() / replicas.lanes()];
  const uint32_t lane = thread_number() % replicas.lanes();
  const general::Network& network = copies.network;
  const bool observes = round.sums != nullptr;
  const Stream stream = replicas.stream(replica, observes ? phase::window : phase::lead);
  const uint64_t last = observes ? round.slice.last : lesser(round.slice.last, copies.leads[replica]);
  if (round.slice.first >= last) return;
  const Strided<uint64_t> totals = {round.totals + replica, copies.count};
  const Strided<uint64_t> sums = {round.sums + replica, copies.count};
  const Row<Staged> row = {copies.state(replica, observes ? followed_copy : 0), network.width,
                           replicas.lanes()};
  if (observes && round.slice.first == 0 && lane == 0) {
    general::copy_state(network, copies.state(replica, round.copy), row.kept);
    for (uint32_t gauge = 0; gauge < network.gauges(); ++gauge) totals[gauge] = 0;
  }
  if (lane == 0) row.load();
  if (replicas.spread) __syncwarp();
  const Placed<Staged> x(row.at_work());
  EventReader events(network.alias, stream);
  [[maybe_unused]] Lookahead ahead;  // CUDA 12.0 misses its use.
  const ProgramView program = share_of(window.program, lane, replicas.lanes());
  uint64_t observation = observes ? round_up<uint64_t>(round.slice.first, window.spacing) : end_of_time;
  const Snapshots& snapshots = round.snapshots;
  uint64_t snapshot = snapshots.first;
  uint64_t snapshot_time = snapshots.spacing == 0 ? end_of_time : snapshot * snapshots.spacing;
  for (uint64_t time = round.slice.first; time < last;) {
    if (time == snapshot_time) {
      if (lane == 0) general::copy_state(network, x, snapshots.of(replica, snapshot));
      ++snapshot;
      snapshot_time += snapshots.spacing;
    }
    if (time == observation) {
      run_alone(program, x, [&](int64_t observable, int64_t value) { sums[observable] += value; });
      observation += window.spacing;
    }
    for (const uint64_t stop = lesser(last, lesser(snapshot_time, observation)); time < stop;) {
      const uint32_t event = replicas.spread ? ahead.next(network, events, x, time, stop) : events(time);
      if (event == nobody) continue;
      if (replicas.spread) __syncwarp();
      if (lane == 0)
        take_event(copies, event, x, stream, time, [&](uint32_t gauge) {
          if (observes) ++totals[gauge];
        });
      if (replicas.spread) __syncwarp();
      ++time;
    }
  }
  if (replicas.spread) __syncwarp();
  if (lane != 0) return;
  note_fault(copies, x);
  row.store();
  if (observes && last == window.steps()) window.close(totals, sums);
}

template <bool Staged>
__global__ void toss_pairs(const __grid_constant__ CopiesView copies, Replicas replicas, Slice tosses,
                           uint64_t stride) {
  // A multiple of every stride, so that a turn ends where the copies are looked at anyway.
  constexpr uint64_t tosses_a_turn = 256;
  const general::Network& network = copies.network;
  uint64_t last = 0;
  take_turns(replicas.open_count, [&](uint32_t position, bool is_first) {
    const uint32_t replica = replicas.open[position];
    const Row<Staged> row = {copies.state(replica, 0), 2 * network.width, replicas.lanes()};
    if (is_first) row.load();
    const uint64_t first = is_first ? tosses.first : last;
    last = lesser(tosses.last, (first | (tosses_a_turn - 1)) + 1);
    const Placed<Staged> x(row.at_work());
    const Placed<Staged> y({&row.at_work()[network.width], row.at_work().stride});
    const Stream stream = replicas.stream(replica, phase::together);
    EventReader events(network.alias, stream);
    const uint64_t met = general::toss_until_met(network, x, y, events, stream, first, last, stride,
                                                 [&](Placed<Staged> state, uint32_t event, uint64_t time) {
                                                   take_event(copies, event, state, stream, time);
                                                 });
    const bool closes = met != end_of_time || note_fault(copies, x) || note_fault(copies, y);
    if (!closes && last < tosses.last) return true;
    row.store();
    if (closes) replicas.remaining[replica] = met / 2;
    return false;
  });
}

__global__ void negate_sums(Replicas replicas, uint64_t* sums, uint32_t observables, uint32_t count,
                            uint32_t counted) {
  if (thread_number() >= replicas.open_count) return;
  const Strided<uint64_t> own = {sums + replicas.open[thread_number()], count};
  for (uint32_t observable = 0; observable < observables; ++observable)
    own[observable] = (observable == counted) - own[observable];
}

__global__ void write_rows(const __grid_constant__ CopiesView copies, Replicas replicas, uint32_t copy,
                           Length* rows) {
  if (thread_number() >= replicas.open_count) return;
  const uint32_t replica = replicas.open[thread_number()];
  Length* row = rows + size_t{thread_number()} * (copies.network.columns + 1);
  row[0] = replica;
  for (uint32_t column = 0; column < copies.network.columns; ++column)
    row[1 + column] = copies.state(replica, copy)[column];
}

}  // namespace

cudaError_t launch_sketches(const CopiesView& copies, const general::SketchView& sketches,
                            const Replicas& replicas, cudaStream_t cuda_stream) {
  return launch_threads(complete_sketches, copies.count, cuda_stream, copies, sketches, replicas);
}

cudaError_t launch_starts(const CopiesView& copies, const general::StartView& start, bool paired,
                          uint64_t lead, const Replicas& replicas, cudaStream_t cuda_stream) {
  return launch_threads(draw_starts, copies.count, cuda_stream, copies, start, paired, lead, replicas);
}

cudaError_t launch_follow(const CopiesView& copies, const general::WindowView& window,
                          const Replicas& replicas, const FollowRound& round, cudaStream_t cuda_stream) {
  return launch_on_rows(follow_copies<true>, follow_copies<false>, copies.network.width, replicas,
                        replicas.open_count * replicas.lanes(), cuda_stream, copies, window, replicas, round);
}

cudaError_t launch_tosses(const CopiesView& copies, const Replicas& replicas, Slice tosses, uint64_t stride,
                          cudaStream_t cuda_stream) {
  return launch_on_rows(toss_pairs<true>, toss_pairs<false>, 2 * copies.network.width, replicas,
                        lanes_for(replicas, replicas.open_count), cuda_stream, copies, replicas, tosses,
                        stride);
}

cudaError_t launch_negation(const Replicas& replicas, uint64_t* sums, uint32_t observables, uint32_t count,
                            uint32_t counted, cudaStream_t cuda_stream) {
  return launch_threads(negate_sums, replicas.open_count, cuda_stream, replicas, sums, observables, count,
                        counted);
}

cudaError_t launch_rows(const CopiesView& copies, const Replicas& replicas, uint32_t copy, Length* rows,
                        cudaStream_t cuda_stream) {
  return launch_threads(write_rows, replicas.open_count, cuda_stream, copies, replicas, copy, rows);
}

}  // namespace exactq::cuda
