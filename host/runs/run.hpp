#pragma once

#include <chrono>

#include "host/jobs/job.hpp"
#include "host/sampling/devices.hpp"
#include "host/sampling/scheduler.hpp"

namespace exactq {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Small enough to pass whole through JSON readers that hold numbers as doubles.
uint64_t random_seed();

std::shared_ptr<const Network> network_of(const Model& model, const RunOptions& options);

/// A task on the options' limits. Throws InputError if they are out of range.
Task task_of(std::shared_ptr<const Network> network, Method method, uint64_t seed, const RunOptions& options);

/// `count` indices from the options' first, or all that there are. Throws InputError past the last.
Range range_of(const RunOptions& options, std::optional<uint64_t> count);

/// What sampling, estimating and timing have in common: the seed, method and devices, the job, the
/// other ranks and the caller's callbacks.
class Run {
 public:
  /// Settles the options, and checks them against the job if it has begun. For tallies, `asked` says of what.
  Run(std::shared_ptr<const Network> network, const RunOptions& options, Yield yield,
      const EstimateOptions* asked = nullptr);

  [[nodiscard]] RunInfo info() const;
  [[nodiscard]] const Task& task() const { return task_; }
  [[nodiscard]] int threads() const { return devices_.threads; }
  [[nodiscard]] double seconds() const { return watch_.seconds(); }

  /// What the job's pilot chose, if the job has begun.
  [[nodiscard]] const EstimateRecipe* resumed_estimate() const;
  void measure(const PilotChoices& choices, const Measurement& measurement);

  /// Tells the caller, if it is time to. Throws Interrupted if the caller wants a stop.
  void report(Progress progress);

  /// Delivers the schedule's range: from the job where it has it, and otherwise computed and kept.
  /// `planned` says that the job is unfinished without all of it.
  void cover(const Schedule& schedule, bool planned = true);

 private:
  void resume(const Schedule& schedule, Records& records);
  /// Each returns whether to go on.
  bool compute(const Schedule& schedule, Range range, Records* keep);
  bool replay(const Schedule& schedule, const Record& record, Range wanted);
  [[nodiscard]] bool tick(const Schedule& schedule) const;

  const RunOptions& options_;
  Stopwatch watch_;
  double reported_ = 0;
  DeviceChoice devices_;
  Task task_;
  Recipe recipe_;
  std::optional<Job> job_;
  Engines engines_;
};

}  // namespace exactq
