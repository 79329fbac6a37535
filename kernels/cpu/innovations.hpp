#pragma once

#include <span>

#include "kernels/common/event.hpp"

namespace exactq::cpu {

/// Events are drawn in whole runs of this many, which start at its multiples.
inline constexpr uint32_t event_run = 64;

/// Writes a replica's events at the times from `first` on. `first` and the size are whole runs; after
/// time 0, pairs of runs.
void draw_events(const AliasView& alias, const Stream& stream, uint64_t first, std::span<uint32_t> ids);

/// An innovation buffer: the part of one replica's events that is in use.
class EventBuffer {
 public:
  static constexpr uint32_t capacity = 1024;

  EventBuffer(const AliasView& alias, const Stream& stream) : alias_(alias), stream_(stream) {}

  /// The events at the times [first, last), which must not cross a multiple of `capacity`.
  std::span<const uint32_t> between(uint64_t first, uint64_t last) {
    const uint64_t rest = (stream_.phase == phase::past ? event_run : 2 * event_run) - 1;
    if (first < first_ || last > last_) fill(first & ~rest, (last + rest) & ~rest);
    return {ids_ + (first - first_), last - first};
  }

  /// The event at `time`; quick if times run in order.
  uint32_t operator()(uint64_t time) {
    if (time - first_ >= last_ - first_)
      fill(time / single_run * single_run, time / single_run * single_run + single_run);
    return ids_[time - first_];
  }

 private:
  static constexpr uint32_t single_run = 4 * event_run;

  void fill(uint64_t first, uint64_t last) {
    draw_events(alias_, stream_, first, {ids_, last - first});
    first_ = first;
    last_ = last;
  }

  AliasView alias_;
  Stream stream_;
  uint64_t first_ = 0;
  uint64_t last_ = 0;
  alignas(64) uint32_t ids_[capacity];
};

}  // namespace exactq::cpu
