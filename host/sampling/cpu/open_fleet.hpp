#pragma once

#include <span>

#include "host/sampling/cpu/tables.hpp"

namespace exactq {

/// Couples a fleet of an open network's replicas at a time.
class OpenFleet {
 public:
  explicit OpenFleet(const CpuTables& tables);

  /// Whether the task can run this way.
  [[nodiscard]] bool usable() const;

  /// Runs up to a fleet of sample indices from `horizon` steps back.
  void attempt(std::span<const uint64_t> indices, uint64_t horizon, const StopFlag& stop);

  /// Whether that lane's replica coupled; if so, writes its state.
  bool coupled(uint32_t lane, Length* state);

 private:
  static Strided<Length> lane_of(AlignedBytes& states, uint32_t lane);

  const CpuTables& tables_;
  AlignedBytes lower_;
  AlignedBytes upper_;
  AlignedBytes bound_;
  std::vector<uint32_t> fired_;
};

/// Spare lanes repeat the last index.
cpu::FleetStreams fleet_streams(uint64_t seed, uint32_t phase, std::span<const uint64_t> indices);

inline size_t fleet_bytes(const CpuTables& tables) {
  return (tables.chain.columns + 1) * sizeof(Length) * cpu::fleet_size;
}

}  // namespace exactq
