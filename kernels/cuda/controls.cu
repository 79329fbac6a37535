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

template <class TakeStep>
__device__ __forceinline__ void observe_snapshots(const ControlRound& round, uint32_t replica,
                                                  TakeStep take_step) {
  const OwnRows<double> sums = rows_of(round.sums, round, replica);
  for (uint64_t observation = round.snapshots.first; observation < round.last; ++observation) {
    const Strided<Length> x = round.snapshots.of(replica, observation);
    observe_controls<1>(
        round.view, OwnRows<Length>{x}, sums, rows_of(round.recorded, round, replica),
        [&](uint32_t number, int /*lane*/) { take_step(number, x, observation, sums.entries); });
  }
}

__global__ void observe_basic_controls(const __grid_constant__ ChainView chain,
                                       const __grid_constant__ ControlRound round) {
  if (thread_number() >= round.snapshots.count) return;
  observe_snapshots(round, thread_number(),
                    [&](uint32_t number, Strided<Length> x, uint64_t /*observation*/, Strided<double> sums) {
                      add_drifts(round.view, chain, number, x, sums);
                    });
}

__global__ void observe_general_controls(const __grid_constant__ CopiesView copies, Replicas replicas,
                                         const __grid_constant__ ControlRound round) {
  if (thread_number() >= replicas.open_count) return;
  const uint32_t replica = replicas.open[thread_number()];
  const Stream stream = replicas.stream(replica, phase::observation);
  observe_snapshots(
      round, replica, [&](uint32_t number, Strided<Length> x, uint64_t observation, Strided<double> sums) {
        general::add_drifts(round.view, copies.network, number, x,
                            rows_of(round.spares, round, replica).entries, stream, observation, sums);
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
  return launch_threads(observe_basic_controls, round.snapshots.count, cuda_stream, chain, round);
}

cudaError_t launch_controls(const CopiesView& copies, const Replicas& replicas, const ControlRound& round,
                            cudaStream_t cuda_stream) {
  return launch_threads(observe_general_controls, replicas.open_count, cuda_stream, copies, replicas, round);
}

cudaError_t launch_controlled(const ControlRound& round, uint64_t* observables, cudaStream_t cuda_stream) {
  return launch_threads(record_controls, round.snapshots.count, cuda_stream, round, observables);
}

}  // namespace exactq::cuda
