// Recomputes a few of a GPU's results on the CPU, while the GPU works on them.
#pragma once

#include <chrono>
#include <mutex>

#include "host/sampling/task.hpp"

namespace exactq {

/// What the audits of one GPU share: a CPU engine, and about 1% of the time.
class Auditor {
 public:
  explicit Auditor(Task task) : task_(std::move(task)) {}

  /// Nothing if the time is used up, unless the caller `insists`.
  std::optional<Payload> recompute(Range range, bool insists, const StopFlag& stop);

  [[nodiscard]] const Task& task() const { return task_; }

 private:
  using Clock = std::chrono::steady_clock;

  const Task task_;
  const Clock::time_point start_ = Clock::now();
  std::timed_mutex mutex_;
  Engines engines_;
  Clock::duration spent_{};
  uint64_t recomputed_ = 0;
};

/// The audit of one batch. Sums cannot be taken apart, so the GPU is given finer ranges than were asked for.
class Audit {
 public:
  /// `number` counts the engine's batches from 0. The first is always audited; and they take turns between
  /// their first replicas and their last.
  Audit(Auditor& auditor, std::span<const Range> asked, uint64_t number);

  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  void recompute(const StopFlag& stop);
  /// Throws SystemError unless the GPU's payload for `ranges` holds what was recomputed.
  void compare(const Payload& found, const std::string& gpu_name) const;
  /// That payload, as it would have been for the ranges that were asked for.
  [[nodiscard]] Payload as_asked(Payload found) const;

 private:
  Auditor& auditor_;
  const Task& task_;
  std::span<const Range> asked_;
  bool is_first_;
  std::vector<Range> ranges_;
  std::vector<size_t> chosen_;     ///< Places in `ranges_`, from the end of the batch inward.
  std::vector<Payload> expected_;  ///< Of the first few of those.
};

/// Where two payloads that are not equal first differ, as in "word 3 is 5, not 4".
std::string first_difference(std::span<const uint32_t> found, std::span<const uint32_t> expected);

}  // namespace exactq
