#pragma once

#include "host/sampling/task.hpp"
#include "host/statistics/term.hpp"

namespace exactq {

/// Runs that tune an estimate. They use sample indices of their own, so they bias nothing. They run on the
/// CPU with one method for each family, and size their work by fixed rough costs and never by a clock, so
/// their choices follow from the model, the seed and the budget alone.
class Pilot {
 public:
  /// `seconds` is the whole run's budget.
  Pilot(Task task, int threads, double seconds, Heartbeat heartbeat);

  /// The default number of events to follow a sample for: many coupling times, as far as the budget allows. A
  /// run that stops at a precision needs a number of replicas first, so their windows are shorter.
  [[nodiscard]] uint64_t window(bool stops_at_precision);
  [[nodiscard]] bool draws_signed_samples() const;
  /// Rows of a few exact samples.
  [[nodiscard]] const Payload& samples();
  /// The rough cost of one.
  [[nodiscard]] double sample_nanoseconds();
  /// How often each condition holds, in the same few thousand states every time.
  [[nodiscard]] std::vector<double> chances(const std::vector<Term>& conditions);

  [[nodiscard]] double nanoseconds() const { return nanoseconds_; }
  [[nodiscard]] const Chain& chain() const { return *task_.chain; }
  [[nodiscard]] const Task& task() const { return task_; }
  [[nodiscard]] uint64_t seed() const { return task_.seed; }
  [[nodiscard]] uint64_t max_memory() const { return task_.max_memory; }
  void heartbeat() const { heartbeat_(); }

 private:
  double time_couplings();

  /// The mean; or as many as the pilot could afford to wait for.
  [[nodiscard]] double coupling_steps();

  Task task_;
  int threads_;
  double nanoseconds_;
  Heartbeat heartbeat_;
  std::optional<double> coupling_steps_;
  Payload samples_;
};

/// The steps that some replicas take to couple; nothing if one takes over `most`.
std::optional<std::vector<uint64_t>> trial_times(Task task, Range replicas, uint64_t most, int threads,
                                                 const Heartbeat& heartbeat);
/// Their sum.
std::optional<uint64_t> trial_coupling(const Task& task, Range replicas, uint64_t most, int threads,
                                       const Heartbeat& heartbeat);

}  // namespace exactq
