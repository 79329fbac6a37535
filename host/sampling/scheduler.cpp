#include "host/sampling/scheduler.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

namespace exactq {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto tick_period = std::chrono::milliseconds(100);
constexpr double range_seconds = 0.2;
constexpr double longest_range_seconds = 1.5;
constexpr double most_ranges_a_second = 200;
constexpr uint64_t range_words = 1 << 19;
constexpr uint64_t vector_multiple = 32;

class Scheduler {
 public:
  Scheduler(const Task& task, const Engines& engines, const Schedule& schedule)
      : task_(task),
        schedule_(schedule),
        next_(schedule.range.first),
        end_(schedule.range.end()),
        delivered_(next_),
        engine_count_(engines.size()),
        working_(engines.size()) {}

  void work(Engine& engine) {
    try {
      // A lone replica first: it finds the horizon, or the step limit, at the least cost.
      for (uint64_t wanted = 1; const std::optional<Range> range = claim(wanted, engine.efficient_count());) {
        const auto start = Clock::now();
        const std::vector<Range> parts = cut_at_boundaries(*range);
        Payload payload = engine.run(parts, stop_);
        const double seconds = std::chrono::duration<double>(Clock::now() - start).count();
        wanted =
            next_size(std::max(wanted, range->count), double(range->count) / seconds, engine.filling_count());
        finish(parts, std::move(payload));
      }
    } catch (...) {
      halt(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    --working_;
    changed_.notify_all();
  }

  Verdict collect() {
    Verdict last = Verdict::proceed;
    auto next_tick = Clock::now() + tick_period;
    std::unique_lock lock(mutex_);
    for (;;) {
      changed_.wait_until(lock, next_tick, [&] { return finished_.contains(delivered_) || working_ == 0; });
      auto ready = finished_.extract(delivered_);
      if (!ready && working_ == 0) break;
      lock.unlock();
      Verdict verdict =
          ready ? schedule_.deliver(ready.mapped().range, ready.mapped().payload) : Verdict::proceed;
      if (verdict != Verdict::stop && Clock::now() >= next_tick) {
        verdict = std::max(verdict, schedule_.tick ? schedule_.tick() : Verdict::proceed);
        next_tick = Clock::now() + tick_period;
      }
      last = std::max(last, verdict);
      if (verdict == Verdict::stop) return last;
      lock.lock();
      if (verdict == Verdict::drain) end_ = next_;
      if (ready) {
        delivered_ = ready.mapped().range.end();
        undelivered_ -= size_t(ready.mapped().ends_claim);
      }
      changed_.notify_all();
    }
    if (failure_) std::rethrow_exception(failure_);
    return last;
  }

  void halt(const std::exception_ptr& failure) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = failure;
    stop_.raise();
    changed_.notify_all();
  }

 private:
  struct Finished {
    Range range;
    Payload payload;
    bool ends_claim;
  };

  /// The first index after the given one at which a range must end.
  [[nodiscard]] uint64_t boundary(uint64_t index) const {
    return schedule_.boundary ? schedule_.boundary(index) : schedule_.range.end();
  }

  [[nodiscard]] std::vector<Range> cut_at_boundaries(Range range) const {
    std::vector<Range> parts;
    for (uint64_t first = range.first; first < range.end(); first = parts.back().end())
      parts.push_back({first, std::min(range.end(), boundary(first)) - first});
    return parts;
  }

  void finish(std::span<const Range> parts, Payload payload) {
    const std::lock_guard lock(mutex_);
    // From the back, so that the first part, which is usually the only one, is not copied.
    for (size_t part = parts.size() - 1; part > 0; --part) {
      const auto start = payload.end() - std::ptrdiff_t(task_.payload_words(parts[part].count));
      finished_.emplace(parts[part].first,
                        Finished{parts[part], {start, payload.end()}, part + 1 == parts.size()});
      payload.erase(start, payload.end());
    }
    finished_.emplace(parts[0].first, Finished{parts[0], std::move(payload), parts.size() == 1});
    changed_.notify_all();
  }

  [[nodiscard]] uint64_t next_size(uint64_t last, double rate, uint64_t filling) const {
    // Many engines take longer ranges, so that the results that arrive each second stay few.
    const double seconds = std::max(range_seconds, double(engine_count_) / most_ranges_a_second);
    const double filled = std::min(double(filling), rate * longest_range_seconds);
    double count = std::max(rate * seconds, filled);
    // A few replicas say little of the next ones' time.
    if (schedule_.seconds_left) count = std::min(count, rate * schedule_.seconds_left() / (last < 8 ? 8 : 3));
    return uint64_t(std::clamp(count, 1.0, 32.0 * double(last)));
  }

  std::optional<Range> claim(uint64_t wanted, uint64_t efficient) {
    std::unique_lock lock(mutex_);
    // Bounds the results that wait behind a slow range or a slow consumer.
    changed_.wait(lock, [&] { return undelivered_ < 4 * engine_count_ || next_ >= end_ || stop_.raised(); });
    if (next_ >= end_ || stop_.raised()) return std::nullopt;
    uint64_t count = wanted;
    // Ranges shrink toward the end, so that the engines finish together.
    if (engine_count_ > 1)
      count = std::min(count, std::max((end_ - next_) / (2 * engine_count_),
                                       task_.yield == Yield::tallies ? vector_multiple : 1));
    const uint64_t least = std::min(efficient, divide_up<uint64_t>(schedule_.range.count, engine_count_));
    count = std::max(count > vector_multiple ? count / vector_multiple * vector_multiple : count, least);
    if (task_.yield != Yield::tallies) {
      const uint64_t words = efficient == 1 ? range_words : 32 * range_words;
      count = std::min(count, std::max<uint64_t>(1, words / task_.payload_words(1)));
    }
    // A GPU runs on past boundaries until it has enough to fill it.
    count = std::min(count, std::min(end_, boundary(next_ + least - 1)) - next_);
    ++undelivered_;
    next_ += count;
    return Range{next_ - count, count};
  }

  const Task& task_;
  const Schedule& schedule_;
  StopFlag stop_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t next_;
  uint64_t end_;
  uint64_t delivered_;
  size_t engine_count_;
  size_t working_;
  size_t undelivered_ = 0;
  std::map<uint64_t, Finished> finished_;
  std::exception_ptr failure_;
};

}  // namespace

Verdict run_schedule(const Task& task, const Engines& engines, const Schedule& schedule) {
  Scheduler scheduler(task, engines, schedule);
  std::vector<std::jthread> threads;
  threads.reserve(engines.size());
  try {
    for (const auto& engine : engines)
      threads.emplace_back([&scheduler, &engine] { scheduler.work(*engine); });
    const Verdict verdict = scheduler.collect();
    scheduler.halt(nullptr);
    return verdict;
  } catch (...) {
    scheduler.halt(nullptr);
    throw;
  }
}

}  // namespace exactq
