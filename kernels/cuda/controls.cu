#include "kernels/common/general/controls.hpp"
#include "kernels/cuda/controls_launch.hpp"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

/// One replica's entries, as rows of one lane.
template <class T>
struct OwnRows {
  Strided<T> entries;

  __device__ __forceinline__ T* operator()(size_t row) const { return &entries[row]; }
};

template <class T>
__device__ __forceinline__ OwnRows<T> rows_of(T* all, const ControlRound& round, uint32_t replica) {
  return {{all + replica, round.snapshots.count}};
}

/// The program's sums, which are integers and can be added to in any order.
struct RecordedRows {
  struct Place {
    uint64_t* sum;

    __device__ __forceinline__ SharedSum<uint64_t> operator*() const { return {sum}; }
  };

  OwnRows<uint64_t> rows;

  __device__ __forceinline__ Place operator()(size_t row) const { return {rows(row)}; }
};

template <class T>
__device__ __forceinline__ Strided<T> of_lane(T* all, const ControlRound& round, uint32_t replica,
                                              uint32_t lane) {
  return {all + replica * round.lanes + lane, size_t{round.snapshots.count} * round.lanes};
}

/// A warp adds its lanes' observations to their replica's sums, in the order in which one lane would have.
__device__ __forceinline__ void gather(const ControlRound& round, uint32_t replica) {
  __syncwarp();
  for (uint32_t row = threadIdx.x % 32; row < round.view.rows.level(0); row += 32) {
    double& kept = *rows_of(round.sums, round, replica)(row);
    double* apart = &of_lane(round.apart, round, replica, 0)[row];
    double sum = kept;
    for (int lane = 0; lane < 32; ++lane) {
      sum += apart[lane];
      apart[lane] = 0;
    }
    kept = sum;
  }
  __syncwarp();
}

template <class TakeStep>
__device__ __forceinline__ void observe_snapshots(const ControlRound& round, uint32_t replica,
                                                  TakeStep take_step) {
  const uint32_t lane = thread_number() % round.lanes;
  const OwnRows<double> sums = {of_lane(round.lanes == 1 ? round.sums : round.apart, round, replica, lane)};
  for (uint64_t first = round.snapshots.first; first < round.last; first += round.lanes) {
    if (const uint64_t observation = first + lane; observation < round.last) {
      const Strided<Length> x = round.snapshots.of(replica, observation);
      observe_controls<1>(
          round.view, OwnRows<Length>{x}, sums, RecordedRows{rows_of(round.recorded, round, replica)},
          [&](uint32_t number, int /*lane*/) { take_step(number, x, observation, sums.entries); });
    }
    if (round.lanes > 1) gather(round, replica);
  }
}

__global__ void observe_basic_controls(const __grid_constant__ ChainView chain,
                                       const __grid_constant__ ControlRound round) {
  if (thread_number() / round.lanes >= round.snapshots.count) return;
  observe_snapshots(round, thread_number() / round.lanes,
                    [&](uint32_t number, Strided<Length> x, uint64_t /*observation*/, Strided<double> sums) {
                      add_drifts(round.view, chain, number, x, sums);
                    });
}

__global__ void observe_general_controls(const __grid_constant__ CopiesView copies, Replicas replicas,
                                         const __grid_constant__ ControlRound round) {
  if (thread_number() / round.lanes >= replicas.open_count) return;
  const uint32_t replica = replicas.open[thread_number() / round.lanes];
  const Stream stream = replicas.stream(replica, phase::observation);
  const Strided<Length> spare = of_lane(round.spares, round, replica, thread_number() % round.lanes);
  observe_snapshots(
      round, replica, [&](uint32_t number, Strided<Length> x, uint64_t observation, Strided<double> sums) {
        general::add_drifts(round.view, copies.network, number, x, spare, stream, observation, sums);
        if (x[copies.network.fault_word()] != 0) atomicOr(copies.outgrown, 1U);
      });
}

__global__ void record_controls(const __grid_constant__ ControlRound round, uint64_t* observables) {
  const uint32_t replica = thread_number();
  if (replica >= round.snapshots.count) return;
  const OwnRows<double> sums = rows_of(round.sums, round, replica);
  fold_controls<1>(round.view, sums, rows_of(round.recorded, round, replica));
  record_controlled<1>(round.view, sums, [&](uint32_t observable, int /*lane*/, uint64_t value) {
    *rows_of(observables, round, replica)(observable) += value;
  });
}

}  // namespace

cudaError_t launch_controls(const ChainView& chain, const ControlRound& round, cudaStream_t cuda_stream) {
  return launch_threads(observe_basic_controls, round.snapshots.count * round.lanes, cuda_stream, chain,
                        round);
}

cudaError_t launch_controls(const CopiesView& copies, const Replicas& replicas, const ControlRound& round,
                            cudaStream_t cuda_stream) {
  return launch_threads(observe_general_controls, replicas.open_count * round.lanes, cuda_stream, copies,
                        replicas, round);
}

cudaError_t launch_controlled(const ControlRound& round, uint64_t* observables, cudaStream_t cuda_stream) {
  return launch_threads(record_controls, round.snapshots.count, cuda_stream, round, observables);
}

}  // namespace exactq::cuda
