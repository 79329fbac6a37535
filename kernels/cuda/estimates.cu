// Windows and splitting, a replica a thread.
#include "kernels/common/splitting.hpp"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

__global__ void run_windows(ChainView chain, WindowView window, Replicas replicas, uint32_t count,
                            Slice observations, uint64_t* sums) {
  const uint32_t replica = thread_number();
  if (replica >= count) return;
  const Stream stream = replicas.stream(replica, phase::window);
  with_staged(replicas.state(replica), replicas.width, [&](Strided<Length> x) {
    EventReader events(chain.alias, stream);
    for (uint64_t observation = observations.first; observation < observations.last; ++observation) {
      const uint64_t last = observation * window.spacing;
      for (uint64_t time = last - lesser<uint64_t>(last, window.spacing); time < last; ++time)
        apply(chain, chain.events[events(time)], x, stream, time);
      run_program<1>(
          window.program, [&](int64_t column) { return &x[column]; },
          [&](int64_t observable) { return sums + observable * count + replica; });
    }
  });
}

__global__ void run_splitting(const __grid_constant__ ChainView chain,
                              const __grid_constant__ SplittingView plan, Replicas replicas,
                              SplittingRound round) {
  if (thread_number() >= replicas.open_count) return;
  const uint32_t replica = replicas.open[thread_number()];
  const Stream stream = replicas.stream(replica, round.phase);
  const Splitting splitting(chain, plan, Strided<Length>{round.states + replica, round.count},
                            Strided<Trial>{round.trials + replica, round.count});
  SplittingProgress progress =
      round.opens ? splitting.start(replicas.state(replica)) : round.progress[replica];
  EventReader events(chain.alias, stream);
  splitting.run(progress, events, stream, round.event_limit, [](int64_t, uint32_t, int64_t) {});
  round.progress[replica] = progress;
  if (progress.depth >= 0) return;
  round.scores[replica] = progress.score;
  replicas.remaining[replica] = 0;
}

}  // namespace

cudaError_t launch_windows(const ChainView& chain, const WindowView& window, const Replicas& replicas,
                           uint32_t count, Slice observations, uint64_t* sums, cudaStream_t stream) {
  return launch_threads(run_windows, count, replicas.width, stream, chain, window, replicas, count,
                        observations, sums);
}

cudaError_t launch_splitting(const ChainView& chain, const SplittingView& plan, const Replicas& replicas,
                             const SplittingRound& round, cudaStream_t stream) {
  return launch_threads(run_splitting, replicas.open_count, 0, stream, chain, plan, replicas, round);
}

}  // namespace exactq::cuda
