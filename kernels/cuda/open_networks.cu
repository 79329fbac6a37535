// Envelopes and their dominators, a replica a thread.
#include "kernels/cuda/per_thread.cuh"

namespace exactq::cuda {
namespace {

template <bool Staged>
__global__ void run_dominator(const __grid_constant__ OpenRound round) {
  const uint32_t position = thread_number();
  const Replicas& replicas = round.replicas;
  if (position >= replicas.open_count) return;
  const uint32_t replica = replicas.open[position];
  with_row<Staged>(
      round.bounds_of(position) + 2 * replicas.width, replicas.width, [&](Strided<Length> bound) {
        if (round.slice.first == 0)
          round.dominator.marginals.draw(replicas.stream(replica, phase::draw), bound);
        EventReader events(round.dominator.backward.alias, replicas.stream(replica, phase::past));
        walk_backward(round.dominator, bound, Strided<uint32_t>{round.fired + position, replicas.open_count},
                      events, round.slice.first, round.slice.last);
      });
}

template <bool Staged>
__global__ void run_envelope(const __grid_constant__ ChainView chain,
                             const __grid_constant__ OpenRound round) {
  const uint32_t position = thread_number();
  const Replicas& replicas = round.replicas;
  if (position >= replicas.open_count) return;
  const uint32_t replica = replicas.open[position];
  if (replicas.remaining[replica] != still_open) return;
  const Stream stream = replicas.stream(replica, phase::past);
  with_row<Staged>(round.bounds_of(position), 3 * replicas.width, [&](Strided<Length> lower) {
    const Strided<Length> upper = {&lower[replicas.width], lower.stride};
    const Strided<Length> bound = {&upper[replicas.width], lower.stride};
    if (round.opens && round.dominated && round.timing)
      round.dominator.marginals.draw(replicas.stream(replica, phase::draw), bound);
    if (round.opens) open_envelope(chain, round.dominated ? &round.dominator : nullptr, bound, lower, upper);

    uint64_t time = round.slice.last;
    if (round.dominated && !round.timing) {
      // Block by block, so that the lanes of a warp, whose events fire at different times, run Philox
      // together.
      while (time > round.slice.first) {
        const uint64_t first = (time - 1) / 4 * 4;
        const Block high = stream.block(first / 4, Part::high);
        const auto events = [&](uint64_t at) {
          return round.dominator.backward.alias.pick(high.word(at), stream, at);
        };
        walk_forward(chain, round.dominator, bound, lower, upper,
                     Strided<uint32_t>{round.fired + position, replicas.open_count}, events, stream, first,
                     time);
        time = first;
      }
    }
    for (EventReader events(chain.alias, stream); time > round.slice.first;) {
      if (round.timing && envelope_closed(chain.columns, lower, upper)) break;
      --time;
      envelope_step(chain, chain.events[events(time)], lower, upper, coupled_choice_at(stream, time));
    }
    if (time == 0 || round.timing) round.close_if_met(chain, replica, lower, upper, time);
  });
}

}  // namespace

cudaError_t launch_dominator(const OpenRound& round, cudaStream_t cuda_stream) {
  return launch_on_rows(run_dominator<true>, run_dominator<false>, round.replicas.width, round.replicas,
                        round.replicas.open_count, cuda_stream, round);
}

cudaError_t launch_envelope(const ChainView& chain, const OpenRound& round, cudaStream_t cuda_stream) {
  return launch_on_rows(run_envelope<true>, run_envelope<false>, 3 * round.replicas.width, round.replicas,
                        round.replicas.open_count, cuda_stream, chain, round);
}

}  // namespace exactq::cuda
