#include "tests/virtual_gpu/machine/race_detector.hpp"

#include "tests/virtual_gpu/fault.hpp"

namespace vgpu {

RaceDetector::RaceDetector() { forget_everything(); }

// calloc, because the pages that a program never reaches then cost nothing.
void RaceDetector::forget_everything() {
  words_.reset(static_cast<Cell*>(std::calloc(2 * kWords, sizeof(Cell))));
  bytes_.reset(static_cast<Cell*>(std::calloc(2 * kWords * 4, sizeof(Cell))));
  if (!words_ || !bytes_) fail("the host has no memory for the race detector");
  clocks_ = {};
  now_ = 0;
}

// Time runs on from block to block, which outdates old records without clearing them.
void RaceDetector::start_block() {
  if (now_ > 1U << 30) forget_everything();
  synchronise_block();
  start_time_ = now_;
}

void RaceDetector::synchronise_lanes(unsigned warp, LaneMask lanes) {
  WarpClock& clock = clocks_[warp];
  clock.partial_time = ++now_;
  PerLane<std::uint32_t> pooled{};
  for (const unsigned lane : EachLane{lanes}) {
    for (unsigned other = 0; other < kWarpSize; ++other) {
      pooled[other] = std::max(pooled[other], clock.seen[lane][other]);
    }
    pooled[lane] = now_;
  }
  for (const unsigned lane : EachLane{lanes}) clock.seen[lane] = pooled;
}

bool RaceDetector::record_broadcast(std::uint64_t address, unsigned bytes, unsigned warp, LaneMask lanes) {
  const bool is_shared = (address & kWindowMask) == kSharedWindow;
  bool is_settled = true;
  visit(address, bytes, false, [&](Cell& cell) {
    const bool is_fresh = precedes_warp(cell.reads, warp);
    if (!precedes_warp(cell.writes, warp) || (is_shared && cell.writes.time < start_time_) ||
        (!is_fresh && cell.reads.time < clocks_[warp].partial_time)) {
      is_settled = false;
    } else {
      join(cell.reads, is_fresh ? 0 : cell.reads.lanes, warp, lanes);
    }
  });
  return is_settled;
}

}  // namespace vgpu
