#pragma once

#include "host/sampling/ledger.hpp"
#include "host/sampling/scheduler.hpp"

namespace exactq {

/// Consecutive ranges that one engine computes at once.
struct Claim {
  std::vector<Range> parts;
  bool races = false;  ///< Both a GPU and the CPU may compute it.

  [[nodiscard]] uint64_t count() const { return parts.back().end() - parts.front().first; }
};

/// Decides which replicas each engine takes next. The caller locks it.
class Claims {
 public:
  /// `cores` counts the CPU's engines.
  Claims(const Task& task, const Schedule& schedule, size_t cores);

  /// Each is nothing if the engine should wait.
  std::optional<Claim> for_cpu(uint64_t wanted);
  std::optional<Claim> for_gpu(const Pace& pace);

  /// A GPU's first batch, which nobody waits for.
  [[nodiscard]] Claim for_scout(const Pace& pace) const;
  /// Keeps a part of that if the CPU has not reached it, and returns whether it did.
  bool keep_scouted(Finished part);

  /// What a core should ask for next, having done `last` replicas at a rate.
  [[nodiscard]] uint64_t next_size(uint64_t last, double rate, uint64_t filling) const;
  /// How long the run would go on with the CPU alone.
  [[nodiscard]] double cpu_seconds_to_go() const;
  /// For `needed`. It calls the schedule's, so only the thread that delivers may.
  [[nodiscard]] uint64_t ask_needed(uint64_t reached) const;

  /// Gives out nothing new.
  void close() { end_ = next_; }
  [[nodiscard]] bool is_complete() const { return delivered >= end_; }

  Ledger ledger;
  uint64_t delivered;             ///< The index after those that have been.
  uint64_t needed = 0;            ///< The index at which the run is likely to stop.
  size_t streams = 0;             ///< The GPUs' engines.
  double cpu_rate = 0;            ///< Replicas a second.
  double last_batch_seconds = 0;  ///< On any GPU.

 private:
  /// The first index after the given one at which a range must end.
  [[nodiscard]] uint64_t boundary(uint64_t index) const;
  /// The replicas that are needed, and that nobody has begun.
  [[nodiscard]] uint64_t unclaimed() const;
  [[nodiscard]] double budget_seconds() const;
  [[nodiscard]] bool has_room() const;
  /// No more than fit in so many words.
  [[nodiscard]] uint64_t within_words(uint64_t count, uint64_t words) const;
  [[nodiscard]] uint64_t wanted_by(const Pace& pace) const;
  /// The batch that is of most use now, if any is.
  [[nodiscard]] uint64_t batch_size(const Pace& pace) const;

  const Task& task_;
  const Schedule& schedule_;
  const size_t cores_;
  uint64_t next_;
  uint64_t end_;
  bool has_used_gpus_ = false;
};

}  // namespace exactq
