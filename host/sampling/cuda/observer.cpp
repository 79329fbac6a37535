#include "host/sampling/cuda/observer.hpp"

#include <algorithm>

namespace exactq {

size_t GpuObserver::replica_bytes(const CudaTables& tables, uint32_t lanes) {
  if (tables.task.yield != Yield::tallies) return 0;
  const size_t state = (tables.chain.columns + size_t{1}) * sizeof(Length);
  size_t bytes = cuda::window_row_words(tables.chain) * sizeof(Length) + (lanes - 1) * state +
                 (tables.task.measurement.rules.size() +
                  (size_t{flow_gauges} * lanes + all_gauges) * tables.chain.places) *
                     sizeof(uint64_t);
  if (!tables.measurement.restarts.empty()) bytes += (max_levels + 1) * (state + sizeof(Trial));
  if (!tables.measurement.excursions.empty())
    bytes += most_particles * (state + sizeof(Particle)) + tables.chain.transition_count * sizeof(double) +
             sizeof(ExcursionProgress);
  return bytes + GpuControls::replica_bytes(tables, tables.chain.columns + 1, lanes);
}

void GpuObserver::run_restart(uint32_t number, uint64_t* scores) {
  const RestartView& plan = tables_.measurement.restarts[number];
  const size_t trials = (plan.top + size_t{1}) * batch_.count();
  cuda::RestartRound round = {phase::splitting + number,
                              batch_.count(),
                              0,
                              buffers_.states.reserve<Length>(trials * batch_.replicas.width),
                              buffers_.trials.reserve<Trial>(trials),
                              buffers_.progress.reserve<RestartProgress>(batch_.count()),
                              scores,
                              true};
  for (batch_.open_all(); batch_.replicas.open_count > 0; round.opens = false) {
    batch_.spread_for(batch_.replicas.open_count, round.event_limit);
    round.event_limit += 4 * thread_slice_steps;
    check(cuda::launch_restart(tables_.chain, plan, batch_.replicas, round, batch_.cuda_stream()),
          "splitting trajectories");
    batch_.pace();
    batch_.compact();
  }
}

void GpuObserver::run_excursions(const ExcursionView& plan, uint64_t* sums) {
  const size_t count = batch_.count();
  cuda::ExcursionRound round = {
      batch_.count(),
      buffers_.states.reserve<Length>(count * most_particles * batch_.replicas.width),
      buffers_.particles.reserve<Particle>(count * most_particles),
      buffers_.shares.reserve<double>(count * (plan.watched_count + 1)),
      buffers_.progress.reserve<ExcursionProgress>(count),
      sums,
      true};
  for (batch_.open_all(); batch_.replicas.open_count > 0; round.opens = false) {
    batch_.spread_for(batch_.replicas.open_count, round.opens ? 0 : thread_slice_steps);
    check(cuda::launch_excursions(tables_.chain, plan, batch_.replicas, round, batch_.cuda_stream()),
          "following excursions");
    batch_.pace();
    batch_.compact();
  }
}

void GpuObserver::run_windows(uint64_t* sums) {
  const WindowView& window = tables_.measurement.window;
  const size_t count = batch_.count();
  const bool spread =
      batch_.spread_for(tables_.chain, count, uint64_t{window.observations - 1} * window.spacing);
  const size_t lanes = count * batch_.replicas.lanes();
  cuda::WindowRound round = {
      batch_.count(),
      {0, 0},
      buffers_.rows.reserve<Length>(count * cuda::window_row_words(tables_.chain)),
      sums,
      buffers_.totals.cleared<uint64_t>(count * all_gauges * tables_.chain.places, batch_.cuda_stream()),
      buffers_.rates.reserve<double>(lanes * flow_gauges * tables_.chain.places),
      spread ? buffers_.states.reserve<Length>(lanes * batch_.replicas.width) : nullptr};
  controls_.begin(batch_.replicas.width);
  const uint64_t most = std::clamp<uint64_t>(
      controls_.longest_slice() / window.spacing, 1,
      batch_.replicas.lanes() *
          (1 + thread_slice_steps / (spread ? 4 : 1) /
                   (window.spacing + window.program.size + tables_.chain.transition_count)));
  const auto time_before = [&](uint64_t observation) {
    return (std::max<uint64_t>(observation, 1) - 1) * window.spacing;
  };
  while (round.observations.last < window.observations) {
    round.observations = {round.observations.last,
                          std::min<uint64_t>(window.observations, round.observations.last + most)};
    round.snapshots =
        controls_.snapshots_in({time_before(round.observations.first), time_before(round.observations.last)});
    check((spread ? cuda::launch_spread_windows : cuda::launch_windows)(
              tables_.chain, window, batch_.replicas, round, batch_.cuda_stream()),
          "running windows");
    controls_.observe(tables_.chain);
    batch_.pace();
  }
  controls_.record(sums);
}

const uint64_t* GpuObserver::sums() {
  const uint32_t count = batch_.count();
  auto* sums =
      buffers_.sums.cleared<uint64_t>(tables_.task.measurement.rules.size() * count, batch_.cuda_stream());
  for (uint32_t number = 0; number < tables_.measurement.restarts.size(); ++number)
    run_restart(number, sums + (tables_.measurement.window.observables + size_t{number}) * count);
  for (const ExcursionView& plan : tables_.measurement.excursions) run_excursions(plan, sums);
  run_windows(sums);
  return sums;
}

std::vector<Tally> GpuObserver::tally(const uint64_t* sums, std::span<const Range> ranges, Effort& effort) {
  const size_t rules = tables_.task.measurement.rules.size();
  const uint32_t count = batch_.count();
  auto* totals = buffers_.tallies.reserve<Tally>(ranges.size() * rules);
  const uint64_t first_index = batch_.replicas.first;
  const auto replica_at = [&](uint64_t index) {
    return uint32_t(std::clamp(index, first_index, first_index + count) - first_index);
  };
  for (size_t part = 0; part < ranges.size(); ++part) {
    const uint32_t first = replica_at(ranges[part].first);
    check(cuda::launch_tallies(tables_.rules, rules, sums + first, count,
                               replica_at(ranges[part].end()) - first, totals + part * rules,
                               batch_.cuda_stream()),
          "summing estimates");
  }
  const auto* fetched =
      static_cast<const Tally*>(batch_.fetch_yield(totals, ranges.size() * rules * sizeof(Tally), effort));
  return {fetched, fetched + ranges.size() * rules};
}

}  // namespace exactq
