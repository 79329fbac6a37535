#pragma once

#include "host/sampling/cpu/tables.hpp"

namespace exactq {

/// Runs one replica at a time, in memory of its own.
class ReplicaRunner {
 public:
  explicit ReplicaRunner(const CpuTables& tables);

  /// Tries to couple from `horizon` steps back. On success, leaves the state at time 0 in `state`.
  bool attempt(uint64_t index, uint64_t horizon, Length* state, const StopFlag& stop);

  /// The steps that the bound takes to collapse, run forward. It has the law of the least horizon
  /// that couples, and needs no search.
  uint64_t coupling_time(uint64_t index, const StopFlag& stop);

 private:
  bool attempt_dominated(const Stream& stream, uint64_t horizon, Length* state, const StopFlag& stop);
  void start(const Stream& stream);

  const CpuTables& tables_;
  AlignedBytes memory_;
  std::vector<Length> spare_state_;
  std::vector<uint32_t> fired_;
};

/// Makes room for the dominator's record of `replicas` over a horizon; throws LimitError past the limit.
void size_fired(const Task& task, uint64_t horizon, uint32_t replicas, std::vector<uint32_t>& fired);

}  // namespace exactq
