#include "host/sampling/cpu/splitting.hpp"

#include <array>

#include "kernels/common/excursions.hpp"
#include "kernels/common/restart.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq {
namespace {

// The views are taken by value: stores to the states cannot be thought to change a local copy.
uint64_t run_restart(const ChainView chain, const RestartView plan, const Stream& stream,
                     const Length* sample, const StopFlag& stop) {
  std::vector<Length> states((plan.top + 1) * (chain.columns + 1));
  std::vector<Trial> trials(plan.top + 1);
  const Restart restart(chain, plan, states.data(), trials.data());
  cpu::EventBuffer events(chain.alias, stream);
  RestartProgress progress = restart.start(sample);
  while (progress.depth >= 0) {
    stop.check();
    restart.run(progress, events, stream, progress.events_used + (1 << 16));
  }
  return progress.score;
}

}  // namespace

__attribute__((flatten)) ExcursionProgress run_excursions(const ChainView& given_chain,
                                                          const ExcursionView& given_plan,
                                                          const Stream& stream, const Length* sample,
                                                          const GoesOn& goes_on) {
  const ChainView chain = given_chain;
  const ExcursionView plan = given_plan;
  std::vector<Length> states(most_particles * (chain.columns + 1));
  std::array<Particle, most_particles> particles{};
  std::vector<double> shares(plan.watched_count);
  const Excursions excursions(chain, plan, states.data(), particles.data(), shares.data());
  cpu::EventBuffer usual(plan.all.alias, stream.in_phase(plan.first_phase));
  cpu::EventBuffer background(plan.background.alias, stream.in_phase(plan.first_phase + 1));
  ExcursionProgress progress = excursions.start(sample);
  while (!excursions.run(progress, usual, background, stream, progress.steps + steps_a_slice(plan)) &&
         goes_on(progress)) {
  }
  return progress;
}

void score_rare_events(const ChainView& chain, const MeasurementView& measurement, const Stream& stream,
                       const Length* sample, Strided<uint64_t> sums, const StopFlag& stop) {
  for (uint32_t number = 0; number < measurement.restarts.size(); ++number)
    sums[measurement.window.observables + number] = run_restart(
        chain, measurement.restarts[number], stream.in_phase(phase::splitting + number), sample, stop);
  for (const ExcursionView& plan : measurement.excursions) {
    const ExcursionProgress end =
        run_excursions(chain, plan, stream, sample, [&](const ExcursionProgress&) { return !stop.raised(); });
    stop.check();
    add_scores(plan, end, sums);
  }
}

}  // namespace exactq
