#include "host/sampling/scheduler.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "host/sampling/claims.hpp"

namespace exactq {
namespace {

using Clock = Ledger::Clock;
using Seconds = std::chrono::duration<double>;

constexpr auto tick_period = std::chrono::milliseconds(100);
// A driver takes about this long to start, and slows the exit, so a shorter run leaves the GPUs alone.
constexpr double seconds_worth_a_gpu = 1;

class Scheduler {
 public:
  Scheduler(const Task& task, const Engines& engines, const Schedule& schedule)
      : task_(task),
        schedule_(schedule),
        cores_(std::ranges::count_if(engines, [](const auto& engine) { return !engine->gpu(); })),
        claims_(task, schedule, cores_),
        wants_gpus_(cores_ == 0) {}

  /// The threads end soon after a halt.
  [[nodiscard]] std::vector<std::jthread> employ(const Engines& engines) {
    std::vector<std::jthread> threads;
    try {
      for (const auto& engine : engines) {
        const std::lock_guard lock(mutex_);
        threads.emplace_back([this, &engine] { work(*engine); });
        ++working_;
        claims_.streams += size_t(engine->gpu().has_value());
      }
    } catch (...) {
      halt(std::current_exception());
    }
    return threads;
  }

  void call_up_reserves() {
    std::vector<std::jthread> threads;
    unless_unusable([&] {
      if (await_need_of_gpus()) threads = employ(schedule_.reserves(stop_));
    });
  }

  Verdict collect() {
    Verdict last = Verdict::proceed;
    auto next_tick = Clock::now() + tick_period;
    std::unique_lock lock(mutex_);
    while (!claims_.is_complete()) {
      changed_.wait_until(lock, next_tick,
                          [&] { return claims_.ledger.has(claims_.delivered) || working_ == 0; });
      std::optional<Finished> ready = claims_.ledger.take(claims_.delivered);
      if (!ready && working_ == 0) break;
      const std::vector<std::string> untold(excuses_.begin() + std::ptrdiff_t(told_), excuses_.end());
      told_ = excuses_.size();
      lock.unlock();
      if (schedule_.warn) std::ranges::for_each(untold, schedule_.warn);
      Verdict verdict = ready ? schedule_.deliver(ready->range, ready->payload) : Verdict::proceed;
      if (ready) task_.pool->give_back(std::move(ready->payload));
      const bool ticks = verdict != Verdict::stop && Clock::now() >= next_tick;
      if (ticks) {
        verdict = std::max(verdict, schedule_.tick ? schedule_.tick() : Verdict::proceed);
        next_tick = Clock::now() + tick_period;
      }
      last = std::max(last, verdict);
      const uint64_t reached = ready ? ready->range.end() : claims_.delivered;
      if (verdict == Verdict::stop && ticks) deliver_without_gpus(reached);
      if (verdict == Verdict::stop) return last;
      const uint64_t needed = claims_.ask_needed(reached);
      lock.lock();
      if (verdict == Verdict::drain) claims_.close();
      claims_.delivered = reached;
      claims_.needed = needed;
      wants_gpus_ |= ticks && claims_.cpu_seconds_to_go() > seconds_worth_a_gpu;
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
  /// When the time is up, what the CPU has done of a GPU's late batch counts too.
  void deliver_without_gpus(uint64_t first) {
    std::vector<Finished> rest;
    std::unique_lock lock(mutex_);
    claims_.ledger.concede_races();
    while (std::optional<Finished> next = claims_.ledger.take(first)) {
      first = next->range.end();
      rest.push_back(std::move(*next));
    }
    lock.unlock();
    for (const Finished& part : rest)
      if (schedule_.deliver(part.range, part.payload) == Verdict::stop) return;
  }

  void work(Engine& engine) {
    try {
      engine.gpu() ? work_on_gpu(engine) : work_on_cpu(engine);
    } catch (...) {
      halt(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    --working_;
    claims_.streams -= size_t(engine.gpu().has_value());
    changed_.notify_all();
  }

  void work_on_cpu(Engine& engine) {
    double rate = 0;
    // A lone replica first: it finds the horizon, or the step limit, at the least cost.
    for (uint64_t wanted = 1;
         const std::optional<Claim> claim = await([&] { return claims_.for_cpu(wanted); });) {
      const auto start = Clock::now();
      Payload payload = engine.run(claim->parts, stop_);
      const double earlier =
          std::exchange(rate, double(claim->count()) / Seconds(Clock::now() - start).count());
      std::vector<Finished> parts = split(*claim, std::move(payload));
      const std::lock_guard lock(mutex_);
      claims_.cpu_rate += rate - earlier;
      wanted = claims_.next_size(std::max(wanted, claim->count()), rate, engine.filling_count());
      for (Finished& part : parts)
        claim->races ? claims_.ledger.finish_for_cpu(std::move(part)) : claims_.ledger.add(std::move(part));
      changed_.notify_all();
    }
  }

  void work_on_gpu(Engine& engine) {
    bool scouts = false;
    const auto start_up = [&] {
      if (!await_need_of_gpus()) return;
      // Beside the CPU, a GPU must know its pace before it is relied on.
      scouts = cores_ > 0 && !has_scout_.exchange(true);
      const bool probes = cores_ > 0 && !scouts;
      const Readiness ready =
          engine.start(probes ? std::optional(schedule_.range.first) : std::nullopt, stop_);
      if (ready.wave > 0) engine.pace.emplace(ready);
    };
    if (!engine.pace) unless_unusable(start_up);
    if (!engine.pace) return;
    if (scouts) scout(engine);
    while (const std::optional<Claim> claim = await([&] { return claims_.for_gpu(*engine.pace); })) {
      std::vector<Finished> parts = run_batch(engine, *claim);
      const std::lock_guard lock(mutex_);
      for (Finished& part : parts) {
        const uint64_t count = part.range.count;
        if (!claim->races) {
          claims_.ledger.add(std::move(part));
        } else if (!claims_.ledger.finish_for_gpu(std::move(part))) {
          continue;
        }
        engine.contributed += count;
      }
      changed_.notify_all();
    }
  }

  std::vector<Finished> run_batch(Engine& engine, const Claim& claim) {
    const auto start = Clock::now();
    const double loaded = engine.effort.loading_seconds;
    Payload payload = engine.run(claim.parts, stop_);
    const double seconds = Seconds(Clock::now() - start).count() - (engine.effort.loading_seconds - loaded);
    engine.pace->note(claim.count(), seconds);
    std::vector<Finished> parts = split(claim, std::move(payload));
    const std::lock_guard lock(mutex_);
    claims_.last_batch_seconds = seconds;
    return parts;
  }

  /// Learns the pace from a batch that nobody waits for, and keeps the parts that the CPU has not reached by
  /// then. Where a replica takes a GPU seconds, this may be all that there is time for.
  void scout(Engine& engine) {
    std::unique_lock lock(mutex_);
    const Claim claim = claims_.for_scout(*engine.pace);
    lock.unlock();
    std::vector<Finished> parts = run_batch(engine, claim);
    lock.lock();
    for (Finished& part : parts)
      if (const uint64_t count = part.range.count; claims_.keep_scouted(std::move(part)))
        engine.contributed += count;
    changed_.notify_all();
  }

  /// Beside the CPU, a GPU that cannot start costs only a warning.
  void unless_unusable(const std::function<void()>& start_up) {
    try {
      start_up();
    } catch (const std::exception& error) {
      if (cores_ == 0 || stop_.raised()) return halt(std::current_exception());
      const std::string excuse = what_went_wrong(error) + "; the run goes on without that GPU";
      const std::lock_guard lock(mutex_);
      if (std::ranges::find(excuses_, excuse) == excuses_.end()) excuses_.push_back(excuse);
    }
  }

  bool await_need_of_gpus() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return wants_gpus_ || stop_.raised(); });
    return !stop_.raised();
  }

  [[nodiscard]] std::vector<Finished> split(const Claim& claim, Payload payload) const {
    std::vector<Finished> parts;
    if (claim.parts.size() == 1) {
      parts.push_back({claim.parts[0], std::move(payload)});
      return parts;
    }
    size_t start = 0;
    for (const Range part : claim.parts) {
      const size_t end = task_.payload_end(payload, start, part.count);
      parts.push_back({part, task_.pool->take(end - start)});
      parts.back().payload.assign(payload.data() + start, payload.data() + end);
      start = end;
    }
    task_.pool->give_back(std::move(payload));
    return parts;
  }

  /// Waits until `ask` gives a claim, or the run stops.
  std::optional<Claim> await(const std::function<std::optional<Claim>()>& ask) {
    std::unique_lock lock(mutex_);
    std::optional<Claim> claim;
    changed_.wait(lock, [&] { return stop_.raised() || (claim = ask()).has_value(); });
    return claim;
  }

  const Task& task_;
  const Schedule& schedule_;
  const size_t cores_;  ///< The CPU's engines.
  StopFlag stop_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Claims claims_;
  bool wants_gpus_;
  std::atomic<bool> has_scout_ = false;
  size_t working_ = 0;
  std::vector<std::string> excuses_;
  size_t told_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

Verdict run_schedule(const Task& task, const Engines& engines, const Schedule& schedule) {
  Scheduler scheduler(task, engines, schedule);
  const std::vector<std::jthread> threads = scheduler.employ(engines);
  std::jthread recruiter;
  try {
    if (schedule.reserves) recruiter = std::jthread([&] { scheduler.call_up_reserves(); });
    const Verdict verdict = scheduler.collect();
    scheduler.halt(nullptr);
    return verdict;
  } catch (...) {
    scheduler.halt(nullptr);
    throw;
  }
}

}  // namespace exactq
