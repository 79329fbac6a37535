// Windows whose events are all moves, with a byte for each replica.
//
// In 32 steps a length changes by 32 at most. So a long queue can stand at a shorter length that has as much
// room, or more than could be used, and is put right afterwards.
#pragma once

#include <memory>

#include "kernels/cpu/fleet.hpp"

namespace exactq::cpu {

class ByteFleet {
 public:
  /// The greatest rank of an event that it can take.
  static constexpr Length greatest_rank = 158;

  virtual ~ByteFleet() = default;

  virtual void advance(TimeSlice slice) = 0;
  /// Adds to the totals what it has counted since the last time.
  virtual void flush() = 0;
};

/// It steps `kept.states`, and keeps references to all its arguments.
std::unique_ptr<ByteFleet> make_byte_fleet(const ChainView& chain, const FleetView& fleet,
                                           const FleetStreams& streams, const FleetWindows& kept);

}  // namespace exactq::cpu
