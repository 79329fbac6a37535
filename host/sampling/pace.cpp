#include "host/sampling/pace.hpp"

#include <algorithm>

namespace exactq {
namespace {

constexpr uint64_t first_batch = 256;
constexpr uint64_t most_growth = 32;
// How much longer a replica may take with a thread than with a warp.
constexpr double cost_of_not_spreading = 8;

/// Many latencies, so that a batch's slowest replicas and its copies count little; but fewer where that would
/// take seconds, since a batch that is abandoned is lost.
double batch_seconds(double latency) { return std::max(0.25, std::clamp(2.0, 4 * latency, 16 * latency)); }

}  // namespace

void Pace::note(uint64_t count, double seconds) {
  seconds = std::max(seconds, 1e-6);
  // A batch waits for its slowest replica, so the latency grows with it up to a wave.
  // A remnant after full batches is spread, and says nothing of theirs.
  if (count_ < wave_ || count >= wave_)
    latency_ = count_ < wave_ && count >= count_ ? seconds : std::min(latency_, seconds);
  if (2 * count < count_ && seconds <= seconds_) return;
  count_ = count;
  seconds_ = seconds;
}

uint64_t Pace::wanted() const {
  if (count_ == 0 || has_idle_room()) return std::min(wave_, std::max(first_batch, most_growth * count_));
  const double growth = batch_seconds(latency_) / seconds_;
  // Below a wave, a long time comes from a few slow replicas, and a smaller batch would be no cure.
  return std::max(uint64_t(double(count_) * std::min<double>(growth, most_growth)),
                  std::min(wave_, 2 * count_));
}

double Pace::seconds_for(uint64_t count) const {
  if (count > count_ && (count_ == 0 || has_idle_room()))
    return (count_ <= most_spread_ && most_spread_ < count ? cost_of_not_spreading : 1.5) * seconds_;
  return std::max(latency_, seconds_ * double(count) / double(count_));
}

}  // namespace exactq
