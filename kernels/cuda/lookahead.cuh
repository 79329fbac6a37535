// What the other lanes of its warp do for a general replica that is spread, whose first lane takes the steps.
#pragma once

#include "kernels/common/general/step.hpp"
#include "kernels/common/program.hpp"

namespace exactq::cuda {

/// Draws 32 events at once, and passes over those that would change nothing.
class Lookahead {
 public:
  /// Moves `time` to the next event that matters, and returns it; or moves it on, up to `stop`, and returns
  /// `nobody`.
  template <class State>
  __device__ __forceinline__ uint32_t next(const general::Network& network, EventReader& events, State x,
                                           uint64_t& time, uint64_t stop) {
    if (time >= end_) {
      end_ = time + 32;
      event_ = events(time + threadIdx.x % 32);
      lookup_ = network.lookups[event_];
    }
    const Length word = x[lookup_.word];
    const uint32_t passed = 32 - uint32_t(end_ - time);
    const uint32_t matter = __ballot_sync(~0U, network.outcomes[lookup_.table + word] != word) >> passed;
    const uint32_t skipped = matter == 0 ? 32 - passed : __ffs(int(matter)) - 1;
    time = lesser(stop, time + skipped);
    return matter == 0 || time == stop ? nobody : __shfl_sync(~0U, event_, int(passed + skipped));
  }

 private:
  uint64_t end_ = 0;  ///< Of the times drawn.
  uint32_t event_ = 0;
  general::Lookup lookup_{};
};

/// The part of a window's program that is for one of so many lanes. Each `record` leaves the stack empty,
/// and is the only one of its observable, so the lanes share no sum.
__device__ __forceinline__ ProgramView share_of(const ProgramView& program, uint32_t lane, uint32_t lanes) {
  const auto start_of = [&](uint32_t part) {
    auto position = uint32_t(uint64_t{program.size} * part / lanes);
    while (position > 0 && position < program.size && program.code[position - 1].op != Op::record) ++position;
    return position;
  };
  const uint32_t first = start_of(lane);
  return {program.code + first, start_of(lane + 1) - first};
}

}  // namespace exactq::cuda
