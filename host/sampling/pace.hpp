#pragma once

#include <cstdint>

namespace exactq {

/// What a GPU's engine knows of itself once it has started.
struct Readiness {
  uint64_t wave = 0;         ///< The replicas that it runs side by side; 0 if its GPU has no room for it.
  double probe_seconds = 0;  ///< The time of one replica, or 0 if that is not known.
  uint64_t most_spread = 0;  ///< The largest batch whose replicas may get a warp each.
};

/// Sizes a GPU's batches from the time that they take. One replica takes a GPU far longer than it takes a
/// core, but a whole wave of them takes little more.
class Pace {
 public:
  explicit Pace(const Readiness& ready)
      : wave_(ready.wave),
        most_spread_(ready.most_spread),
        seconds_(ready.probe_seconds),
        latency_(seconds_) {}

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
  uint64_t most_spread_;
  uint64_t count_ = 0;  ///< Of the last batch that was not cut much shorter than the one before,
  double seconds_;      ///< and its time.
  double latency_;      ///< That of a wave, or of any quicker batch since.
};

}  // namespace exactq
