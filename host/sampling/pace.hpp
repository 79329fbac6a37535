#pragma once

#include <cstdint>

namespace exactq {

/// Sizes a GPU's batches from the time that they take. One replica takes a GPU far longer than it takes a
/// core, but a whole wave of them takes little more.
class Pace {
 public:
  /// `probe_seconds` is the time of one replica, or 0 if that is not known.
  Pace(uint64_t wave, double probe_seconds) : wave_(wave), seconds_(probe_seconds), latency_(probe_seconds) {}

  void note(uint64_t count, double seconds);

  [[nodiscard]] uint64_t wave() const { return wave_; }
  /// The next batch, given work and time enough.
  [[nodiscard]] uint64_t wanted() const;
  /// Errs on the long side.
  [[nodiscard]] double seconds_for(uint64_t count) const;

 private:
  /// Whether more replicas should cost next to nothing.
  [[nodiscard]] bool has_idle_room() const { return count_ < wave_ && seconds_ <= 2 * latency_; }

  uint64_t wave_;
  uint64_t count_ = 0;  ///< Of the last batch that was not cut much shorter than the one before,
  double seconds_;      ///< and its time.
  double latency_;      ///< That of a wave, or of any quicker batch since.
};

}  // namespace exactq
