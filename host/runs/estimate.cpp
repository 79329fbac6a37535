#include <cmath>

#include "host/runs/run.hpp"

namespace exactq {
namespace {

constexpr double default_relative_error = 0.01;
constexpr double default_seconds = 10;
constexpr double default_rare_seconds = 30;

// Stopping on the spread of fewer replicas would favour runs whose intervals are too narrow.
constexpr uint64_t first_checkpoint = 128;

/// The first count above `done` at which precision is judged. These depend on nothing else, so every
/// device and every resume of a job stops at the same one. They are part of the job format.
uint64_t checkpoint_after(uint64_t done) {
  uint64_t count = first_checkpoint;
  while (count <= done) count += round_up<uint64_t>(count / 8, 32);
  return count;
}

EstimateOptions with_budget(EstimateOptions what) {
  if (what.samples || what.relative_error || what.seconds) return what;
  what.relative_error = default_relative_error;
  what.seconds = what.rare ? default_rare_seconds : default_seconds;
  return what;
}

void prepare(Estimator& estimator, Run& run) {
  if (const EstimateRecipe* kept = run.resumed_estimate()) {
    // Only to refuse a job whose sums mean something else.
    static_cast<void>(estimator_of(*run.task().network, *kept));
    return run.measure(kept->choices, estimator.adopt(kept->choices));
  }
  Pilot pilot(run.task(), run.threads(), [&] { run.report({}); });
  const PilotChoices choices = estimator.tune(pilot);
  run.measure(choices, estimator.adopt(choices));
}

}  // namespace

Estimate estimate(const Model& model, const EstimateOptions& asked, const RunOptions& options) {
  const EstimateOptions what = with_budget(asked);
  const Range range = range_of(options, what.samples);
  const std::shared_ptr<const Network> network = network_of(model, options);
  Estimator estimator(*network, what);
  Run run(network, options, Yield::tallies, &what);
  prepare(estimator, run);

  std::vector<Tally> total(estimator.measurement().rules.size(), Tally::none());
  Progress progress = {0, what.samples, 0, INFINITY};
  uint64_t judged = 0;
  StopReason reason = StopReason::time;
  Schedule schedule = {range, {}, {}, {}};
  schedule.deliver = [&](Range done, const Payload& payload) {
    add_tallies(total, from_payload<Tally>(payload));
    progress.done += done.count;
    if (!what.relative_error || progress.done != checkpoint_after(progress.done - 1) ||
        !(estimator.relative_error(total, progress.done) <= *what.relative_error))
      return Verdict::proceed;
    reason = StopReason::relative_error;
    return Verdict::stop;
  };
  schedule.tick = [&] {
    if (options.progress && progress.done > judged + judged / 64) {
      progress.relative_error = estimator.relative_error(total, progress.done);
      judged = progress.done;
    }
    run.report(progress);
    // One replica gives no interval.
    return what.seconds && run.seconds() >= *what.seconds && progress.done >= 2 ? Verdict::drain
                                                                                : Verdict::proceed;
  };
  if (what.relative_error || !options.job.empty())
    schedule.boundary = [&](uint64_t index) { return range.first + checkpoint_after(index - range.first); };
  try {
    run.cover(schedule, what.samples && !what.relative_error && !what.seconds);
    if (reason == StopReason::time && progress.done == range.count) reason = StopReason::samples;
  } catch (const Interrupted&) {
    if (progress.done == 0) throw;
    reason = StopReason::interrupted;
  }

  Estimate result = estimator.read(total, progress.done);
  result.run = run.info();
  result.first = range.first;
  result.seconds = run.seconds();
  result.stopped_by = reason;
  return result;
}

}  // namespace exactq
