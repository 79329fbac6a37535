#include "host/statistics/pilot.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/analysis/methods.hpp"
#include "host/sampling/cpu/engine.hpp"
#include "host/sampling/scheduler.hpp"

namespace exactq {
namespace {

constexpr uint64_t window_over_coupling = 64;
constexpr uint64_t shortest_window = 1 << 15;
constexpr uint64_t longest_window = 1 << 21;
constexpr uint64_t pilot_replicas = 8;

}  // namespace

Pilot::Pilot(Task task, int threads, std::function<void()> heartbeat)
    : task_(std::move(task)),
      threads_(std::min<int>(threads, pilot_replicas)),
      heartbeat_(std::move(heartbeat)) {
  if (task_.method != Method::product_form)
    task_.method = choose_coupling_method(network(), stream_of(task_.method)).method;
}

Payload Pilot::run(Yield yield, Range range) const {
  Task task = task_;
  task.yield = yield;
  Payload all;
  const auto keep = [&](Range /*range*/, const Payload& payload) {
    all.insert(all.end(), payload.begin(), payload.end());
    return Verdict::proceed;
  };
  const auto tick = [&] {
    heartbeat();
    return Verdict::proceed;
  };
  run_schedule(task, cpu_engines(task, threads_), {range, keep, tick, {}});
  return all;
}

uint64_t Pilot::window() const {
  // Direct draws are independent, and no dearer than the events that would part two observations.
  if (task_.method == Method::product_form) return 0;
  std::vector<uint64_t> times = from_payload<uint64_t>(run(Yield::coupling_times, {first_pilot_index, 1}));
  if (times[0] * window_over_coupling < longest_window)
    times = from_payload<uint64_t>(run(Yield::coupling_times, {first_pilot_index, pilot_replicas}));
  const uint64_t mean = std::reduce(times.begin(), times.end()) / times.size();
  return std::clamp(std::bit_ceil(mean * window_over_coupling), shortest_window, longest_window);
}

const Payload& Pilot::samples() {
  if (samples_.empty()) samples_ = run(Yield::samples, {first_pilot_index, pilot_replicas});
  return samples_;
}

}  // namespace exactq
