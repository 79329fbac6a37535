// Searches for rare events on a general chain, a replica a thread.
#include "kernels/common/general/excursions.hpp"
#include "kernels/cuda/general_excursions.hpp"
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

__global__ void search_copies(const __grid_constant__ CopiesView copies,
                              const __grid_constant__ general::ExcursionView plan, Replicas replicas,
                              SearchRound round) {
  ExcursionProgress progress{};
  uint64_t limit = 0;
  // Out of line, it would reach the tables by generic addresses.
  take_turns(replicas.open_count, [&](uint32_t own, bool is_first) __attribute__((always_inline)) {
    if (round.ended[own] != 0) return false;
    const uint32_t replica = replicas.open[own];
    const Stream stream = replicas.stream(replica, plan.first_phase);
    const general::Excursions excursions(
        copies.network, plan, Placed<false>({round.states + own, replicas.open_count}),
        Strided<general::Particle>{round.particles + own, replicas.open_count});
    if (is_first) {
      progress = round.opens ? excursions.start(copies.state(replica, round.copy)) : round.progress[own];
      limit = progress.steps + steps_a_slice(plan);
    }
    EventReader usual(copies.network.alias, stream);
    const bool ended =
        excursions.run(progress, usual, stream, lesser(limit, progress.steps + search_steps_a_turn));
    if (!ended && progress.steps < limit) return true;
    round.progress[own] = progress;
    round.ended[own] = ended;
    if (!ended) atomicOr(round.unfinished, 1U);
    if (excursions.outgrown()) atomicOr(copies.outgrown, 1U);
    if (ended) add_scores(plan, progress, Strided<uint64_t>{round.sums + replica, copies.count});
    return false;
  });
}

}  // namespace

cudaError_t launch_searches(const CopiesView& copies, const general::ExcursionView& plan,
                            const Replicas& replicas, const SearchRound& round, cudaStream_t cuda_stream) {
  return launch_threads(search_copies, lanes_for(replicas, replicas.open_count), cuda_stream, copies, plan,
                        replicas, round);
}

}  // namespace exactq::cuda
