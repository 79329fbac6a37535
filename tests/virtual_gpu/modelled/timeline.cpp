#include "tests/virtual_gpu/modelled/timeline.hpp"

#include <algorithm>

namespace vgpu {
namespace {

double seconds_of(Clock::duration length) { return std::chrono::duration<double>(length).count(); }

}  // namespace

void Stretches::cover(Clock::time_point start, Clock::time_point end) {
  for (auto met = starts_.lower_bound(start); met != starts_.end() && met->second <= end;
       met = starts_.erase(met)) {
    start = std::min(start, met->second);
    end = std::max(end, met->first);
  }
  starts_[end] = start;
}

Clock::time_point Stretches::book(Clock::time_point start, Clock::duration length) {
  Clock::time_point end = start + length;
  for (auto met = starts_.upper_bound(start); met != starts_.end() && met->second < end; ++met)
    end += met->first - std::max(start, met->second);
  cover(start, end);
  return end;
}

double Stretches::seconds_before(Clock::time_point limit) const {
  Clock::duration total{};
  for (const auto& [end, start] : starts_) total += std::min(end, limit) - std::min(start, limit);
  return seconds_of(total);
}

Clock::time_point Timeline::run(Clock::time_point start, Clock::duration latency, Clock::duration filling) {
  const Clock::time_point end = std::max(start + latency, filled_.book(start, filling));
  busy_.cover(start, end);
  first_ = std::min(first_, start);
  last_ = std::max(last_, end);
  longest_ = std::max({longest_, latency, filling});
  return end;
}

Usage Timeline::usage() const {
  const Clock::time_point limit = std::min(last_, Clock::now());
  return {seconds_of(limit - std::min(first_, limit)), busy_.seconds_before(limit),
          filled_.seconds_before(limit), seconds_of(longest_)};
}

}  // namespace vgpu
