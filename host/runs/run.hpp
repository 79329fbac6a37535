#pragma once

#include "host/jobs/job.hpp"
#include "host/runs/watch.hpp"
#include "host/sampling/devices.hpp"
#include "host/sampling/scheduler.hpp"

namespace exactq {

/// Small enough to pass whole through JSON readers that hold numbers as doubles.
uint64_t random_seed();

uint64_t memory_limit(const RunOptions& options);

/// With the tables that the options' method or job needs, and what an estimate asks.
std::shared_ptr<const Chain> chain_of(const Model& model, const RunOptions& options,
                                      const EstimateOptions* asked = nullptr);

/// The options, with `pairs` in place of `auto` if they give a lag. Throws InputError for a lag or a warm-up
/// that their method has no use for.
RunOptions with_implied_method(RunOptions options);

/// A task on the options' limits. Throws InputError if they are out of range.
Task task_of(std::shared_ptr<const Chain> chain, Method method, uint64_t seed, const RunOptions& options);

/// `count` indices from the options' first, or all that there are. Throws InputError past the last.
Range range_of(const RunOptions& options, std::optional<uint64_t> count);

/// What sampling, estimating and timing have in common: the seed, method and devices, the job, the
/// other ranks.
class Run {
 public:
  /// Settles the options, and checks them against the job if it has begun. For tallies, `asked` says of what.
  Run(std::shared_ptr<const Chain> chain, const RunOptions& options, Watch& watch, Yield yield,
      const EstimateOptions* asked = nullptr);

  [[nodiscard]] RunInfo info() const;
  [[nodiscard]] const Task& task() const { return task_; }
  [[nodiscard]] int threads() const { return devices_.threads; }

  /// Settles the lag or the warm-up, if the method has one. `seconds` is the run's budget.
  void find_approach(std::optional<double> seconds = {});
  [[nodiscard]] const std::optional<Approach>& approach() const { return recipe_.approach; }

  /// What the job's pilot chose, if the job has begun.
  [[nodiscard]] const EstimateRecipe* resumed_estimate() const;
  void measure(const PilotChoices& choices, const Estimator& estimator);

  /// Delivers the schedule's range: from the job where it has it, and otherwise computed and kept.
  /// `planned` says that the job is unfinished without all of it.
  void cover(const Schedule& schedule, bool planned = true);
  /// Whether that ended with ranges begun and given up.
  [[nodiscard]] bool abandoned() const { return abandoned_; }

 private:
  void resume(const Schedule& schedule, Records& records);
  /// Each returns whether to go on.
  bool compute(const Schedule& schedule, Range range, Records* keep);
  bool replay(const Schedule& schedule, const Record& record, Range wanted);
  [[nodiscard]] bool tick(const Schedule& schedule) const;

  const RunOptions& options_;
  Watch& watch_;
  DeviceChoice devices_;
  Task task_;
  Recipe recipe_;
  std::optional<Job> job_;
  Engines engines_;
  std::optional<Engines> reserves_;  ///< Once they have been looked for.
  bool abandoned_ = false;
};

}  // namespace exactq
