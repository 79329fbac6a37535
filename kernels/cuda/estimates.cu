// Windows and splitting, a replica a thread.
#include "kernels/common/control_layout.hpp"
#include "kernels/common/excursions.hpp"
#include "kernels/common/restart.hpp"
#include "kernels/cuda/observation.cuh"

namespace exactq::cuda {
namespace {

template <bool Staged>
__global__ void run_windows(const __grid_constant__ ChainView chain,
                            const __grid_constant__ WindowView window, Replicas replicas, WindowRound round) {
  const uint32_t replica = thread_number();
  if (replica >= round.count) return;
  const Stream stream = replicas.stream(replica, phase::window);
  const Strided<uint64_t> sums = {round.sums + replica, round.count};
  const Strided<uint64_t> totals = {round.totals + replica, round.count};
  const Strided<double> rates = {round.rates + replica, round.count};
  const uint32_t words = window_row_words(chain);
  Length* row = round.rows + size_t{replica} * words;
  for (uint32_t entry = 0; round.observations.first == 0 && entry < words; ++entry)
    row[entry] = entry < chain.columns ? replicas.state(replica)[entry] : 0;
  with_row<Staged>(row, words, [&](Strided<Length> x) {
    EventReader events(chain.alias, stream);
    for (uint64_t observation = round.observations.first; observation < round.observations.last;
         ++observation) {
      const uint64_t last = observation * window.spacing;
      with_looks(
          last - lesser<uint64_t>(last, window.spacing), last, round.snapshots.spacing,
          [&](uint64_t number) {
            for (uint32_t word = 0; word < replicas.width; ++word)
              round.snapshots.of(replica, number)[word] = x[word];
          },
          [&](uint64_t from, uint64_t to) {
            follow_window(chain, window, x, Strided<uint32_t>{&x[replicas.width], x.stride}, events, stream,
                          from, to, totals);
          });
      observe(chain, window, x, stream, observation, sums, rates);
    }
  });
  if (round.observations.last == window.observations)
    for (const Meter& meter : window.total_meters) sums[meter.observable] = read_meter(meter, totals);
}

__global__ void run_restart(const __grid_constant__ ChainView chain, const __grid_constant__ RestartView plan,
                            Replicas replicas, RestartRound round) {
  constexpr uint64_t events_a_turn = 256;
  RestartProgress progress{};
  take_turns(replicas.open_count, [&](uint32_t position, bool is_first) {
    const uint32_t replica = replicas.open[position];
    const Stream stream = replicas.stream(replica, round.phase);
    const Restart splitting(chain, plan, Strided<Length>{round.states + replica, round.count},
                            Strided<Trial>{round.trials + replica, round.count});
    if (is_first) progress = round.opens ? splitting.start(replicas.state(replica)) : round.progress[replica];
    EventReader events(chain.alias, stream);
    splitting.run(progress, events, stream, lesser(round.event_limit, progress.events_used + events_a_turn));
    round.progress[replica] = progress;
    if (progress.depth >= 0) return progress.events_used < round.event_limit;
    round.scores[replica] = progress.score;
    replicas.remaining[replica] = 0;
    return false;
  });
}

__global__ void run_excursions(const __grid_constant__ ChainView chain,
                               const __grid_constant__ ExcursionView plan, Replicas replicas,
                               ExcursionRound round) {
  ExcursionProgress progress{};
  uint64_t limit = 0;
  take_turns(replicas.open_count, [&](uint32_t position, bool is_first) {
    const uint32_t replica = replicas.open[position];
    const Stream stream = replicas.stream(replica, plan.first_phase);
    const Excursions excursions(chain, plan, Strided<Length>{round.states + replica, round.count},
                                Strided<Particle>{round.particles + replica, round.count},
                                Strided<double>{round.shares + replica, round.count});
    if (is_first) {
      progress = round.opens ? excursions.start(replicas.state(replica)) : round.progress[replica];
      limit = progress.steps + steps_a_slice(plan);
    }
    EventReader usual(plan.all.alias, stream);
    EventReader background(plan.background.alias, stream.in_phase(plan.first_phase + 1));
    const bool ended = excursions.run(progress, usual, background, stream,
                                      lesser(limit, progress.steps + search_steps_a_turn));
    if (!ended && progress.steps < limit) return true;
    round.progress[replica] = progress;
    if (!ended) return false;
    add_scores(plan, progress, Strided<uint64_t>{round.sums + replica, round.count});
    replicas.remaining[replica] = 0;
    return false;
  });
}

}  // namespace

cudaError_t launch_excursions(const ChainView& chain, const ExcursionView& plan, const Replicas& replicas,
                              const ExcursionRound& round, cudaStream_t cuda_stream) {
  return launch_threads(run_excursions, lanes_for(replicas, replicas.open_count), cuda_stream, chain, plan,
                        replicas, round);
}

cudaError_t launch_windows(const ChainView& chain, const WindowView& window, const Replicas& replicas,
                           const WindowRound& round, cudaStream_t cuda_stream) {
  return launch_on_rows(run_windows<true>, run_windows<false>, window_row_words(chain), replicas, round.count,
                        cuda_stream, chain, window, replicas, round);
}

cudaError_t launch_restart(const ChainView& chain, const RestartView& plan, const Replicas& replicas,
                           const RestartRound& round, cudaStream_t cuda_stream) {
  return launch_threads(run_restart, lanes_for(replicas, replicas.open_count), cuda_stream, chain, plan,
                        replicas, round);
}

}  // namespace exactq::cuda
