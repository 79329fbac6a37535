// Coupling from the past by doubling, for every method and device.
#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

/// A batch of replicas, some of which have yet to couple.
class Batch {
 public:
  virtual ~Batch() = default;

  /// Runs the open replicas from `horizon` steps back, and returns how many are still open.
  virtual uint64_t run_round(uint64_t horizon) = 0;
  /// The sample index of one that is.
  virtual uint64_t open_index() = 0;
};

/// A sample does not depend on the horizon from which it coupled, so each batch starts from one that
/// suited the earlier ones.
class Doubling {
 public:
  /// `retry_share` is the share of replicas that should need a second round: low where the steps after
  /// a collapse are cheap, and higher where they cost as much as those before.
  Doubling(const Task& task, double retry_share, uint64_t first_horizon = 0)
      : task_(task), retry_share_(retry_share), horizon_(double(first_horizon)) {}

  /// Couples every replica, or throws LimitError. Returns the sum of the horizons tried.
  uint64_t couple(Batch& batch, uint64_t count);

 private:
  const Task& task_;
  double retry_share_;
  double horizon_;
};

[[noreturn]] void throw_step_limit(const Task& task, uint64_t index);

}  // namespace exactq
