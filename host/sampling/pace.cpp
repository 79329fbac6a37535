#include "host/sampling/pace.hpp"

#include <algorithm>

namespace exactq {
namespace {

constexpr uint64_t first_batch = 256;
constexpr uint64_t most_growth = 32;
// A batch lasts this long, and this many latencies, so that its slowest replicas and its copies count little.
constexpr double batch_seconds = 0.25;
constexpr double latencies_a_batch = 4;

}  // namespace

void Pace::note(uint64_t count, double seconds) {
  seconds = std::max(seconds, 1e-6);
  // A batch waits for its slowest replica, so the latency grows with it up to a wave.
  latency_ = count_ < wave_ && count >= count_ ? seconds : std::min(latency_, seconds);
  if (2 * count < count_ && seconds <= seconds_) return;
  count_ = count;
  seconds_ = seconds;
}

uint64_t Pace::wanted() const {
  if (count_ == 0 || has_idle_room()) return std::min(wave_, std::max(first_batch, most_growth * count_));
  const double growth = std::max(batch_seconds, latencies_a_batch * latency_) / seconds_;
  // Below a wave, a long time comes from a few slow replicas, and a smaller batch would be no cure.
  return std::max(uint64_t(double(count_) * std::min<double>(growth, most_growth)),
                  std::min(wave_, 2 * count_));
}

double Pace::seconds_for(uint64_t count) const {
  if (count > count_ && (count_ == 0 || has_idle_room())) return 1.5 * seconds_;
  return std::max(latency_, seconds_ * double(count) / double(count_));
}

}  // namespace exactq
