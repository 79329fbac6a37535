// Windows and splitting, a replica a thread.
#include "kernels/common/splitting.hpp"
#include "kernels/common/window.hpp"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

__global__ void run_windows(const __grid_constant__ ChainView chain,
                            const __grid_constant__ WindowView window, Replicas replicas, WindowRound round) {
  const uint32_t replica = thread_number();
  if (replica >= round.count) return;
  const Stream stream = replicas.stream(replica, phase::window);
  const auto sums = [&](int64_t observable) { return round.sums + observable * round.count + replica; };
  Length* row = round.rows + size_t{replica} * 2 * replicas.width;
  for (uint32_t entry = 0; round.observations.first == 0 && entry < 2 * replicas.width; ++entry)
    row[entry] = entry < chain.columns ? replicas.state(replica)[entry] : 0;
  with_staged(row, 2 * replicas.width, [&](Strided<Length> x) {
    EventReader events(chain.alias, stream);
    for (uint64_t observation = round.observations.first; observation < round.observations.last;
         ++observation) {
      const uint64_t last = observation * window.spacing;
      follow_window(chain, window, x, Strided<Length>{&x[replicas.width], x.stride}, events, stream,
                    last - lesser<uint64_t>(last, window.spacing), last, sums);
      run_program<1>(window.program, [&](int64_t column) { return &x[column]; }, sums);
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
                           const WindowRound& round, cudaStream_t stream) {
  return launch_threads(run_windows, round.count, 2 * replicas.width, stream, chain, window, replicas, round);
}

cudaError_t launch_splitting(const ChainView& chain, const SplittingView& plan, const Replicas& replicas,
                             const SplittingRound& round, cudaStream_t stream) {
  return launch_threads(run_splitting, replicas.open_count, 0, stream, chain, plan, replicas, round);
}

}  // namespace exactq::cuda
