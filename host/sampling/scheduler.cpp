#include "host/sampling/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

#include "host/sampling/ledger.hpp"

namespace exactq {
namespace {

using Clock = Ledger::Clock;
using Seconds = std::chrono::duration<double>;

constexpr auto tick_period = std::chrono::milliseconds(100);
constexpr double range_seconds = 0.2;
constexpr double longest_range_seconds = 1.5;
constexpr double most_ranges_a_second = 200;
constexpr uint64_t range_words = 1 << 19;
constexpr uint64_t batch_payload_words = 1 << 23;
constexpr uint64_t vector_multiple = 32;
// The results that may wait behind a slow range or a slow consumer, for each engine.
constexpr size_t ranges_waiting = 3;
// A driver takes about this long to start, and slows the exit, so a shorter run leaves the GPUs alone.
constexpr double seconds_worth_a_gpu = 1;

class Scheduler {
 public:
  Scheduler(const Task& task, const Engines& engines, const Schedule& schedule)
      : task_(task),
        schedule_(schedule),
        cores_(std::ranges::count_if(engines, [](const auto& engine) { return !engine->gpu(); })),
        next_(schedule.range.first),
        end_(schedule.range.end()),
        delivered_(next_),
        needed_(ask_needed(next_)),
        wants_gpus_(cores_ == 0) {}

  /// The threads end soon after a halt.
  [[nodiscard]] std::vector<std::jthread> employ(const Engines& engines) {
    std::vector<std::jthread> threads;
    try {
      for (const auto& engine : engines) {
        const std::lock_guard lock(mutex_);
        threads.emplace_back([this, &engine] { work(*engine); });
        ++working_;
        streams_ += size_t(engine->gpu().has_value());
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
    while (delivered_ < end_) {
      changed_.wait_until(lock, next_tick, [&] { return ledger_.has(delivered_) || working_ == 0; });
      const std::optional<Finished> ready = ledger_.take(delivered_);
      if (!ready && working_ == 0) break;
      const std::vector<std::string> untold(excuses_.begin() + std::ptrdiff_t(told_), excuses_.end());
      told_ = excuses_.size();
      lock.unlock();
      if (schedule_.warn) std::ranges::for_each(untold, schedule_.warn);
      Verdict verdict = ready ? schedule_.deliver(ready->range, ready->payload) : Verdict::proceed;
      const bool ticks = verdict != Verdict::stop && Clock::now() >= next_tick;
      if (ticks) {
        verdict = std::max(verdict, schedule_.tick ? schedule_.tick() : Verdict::proceed);
        next_tick = Clock::now() + tick_period;
      }
      last = std::max(last, verdict);
      if (verdict == Verdict::stop) return last;
      const uint64_t reached = ready ? ready->range.end() : delivered_;
      const uint64_t needed = ask_needed(reached);
      lock.lock();
      if (verdict == Verdict::drain) end_ = next_;
      delivered_ = reached;
      needed_ = needed;
      wants_gpus_ |= ticks && std::min(cpu_seconds_to_go(), budget_seconds()) > seconds_worth_a_gpu;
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
  struct Claim {
    std::vector<Range> parts;
    bool races = false;  ///< Both a GPU and the CPU may compute it.

    [[nodiscard]] uint64_t count() const { return parts.back().end() - parts.front().first; }
  };

  void work(Engine& engine) {
    try {
      engine.gpu() ? work_on_gpu(engine) : work_on_cpu(engine);
    } catch (...) {
      halt(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    --working_;
    streams_ -= size_t(engine.gpu().has_value());
    changed_.notify_all();
  }

  void work_on_cpu(Engine& engine) {
    double rate = 0;
    // A lone replica first: it finds the horizon, or the step limit, at the least cost.
    for (uint64_t wanted = 1; const std::optional<Claim> claim = claim_for_cpu(wanted);) {
      const auto start = Clock::now();
      Payload payload = engine.run(claim->parts, stop_);
      const double earlier =
          std::exchange(rate, double(claim->count()) / Seconds(Clock::now() - start).count());
      std::vector<Finished> parts = split(*claim, std::move(payload));
      const std::lock_guard lock(mutex_);
      cpu_rate_ += rate - earlier;
      wanted = next_size(std::max(wanted, claim->count()), rate, engine.filling_count());
      for (Finished& part : parts)
        claim->races ? ledger_.finish_for_cpu(std::move(part)) : ledger_.add(std::move(part));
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
      if (ready.wave > 0) engine.pace.emplace(ready.wave, ready.probe_seconds);
    };
    if (!engine.pace) unless_unusable(start_up);
    if (!engine.pace) return;
    if (scouts) scout(engine);
    while (const std::optional<Claim> claim = claim_for_gpu(*engine.pace)) {
      std::vector<Finished> parts = run_batch(engine, *claim);
      const std::lock_guard lock(mutex_);
      for (Finished& part : parts) {
        const uint64_t count = part.range.count;
        if (!claim->races) {
          ledger_.add(std::move(part));
        } else if (!ledger_.finish_for_gpu(std::move(part))) {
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
    last_batch_seconds_ = seconds;
    return split(claim, std::move(payload));
  }

  /// Learns the pace from a batch that nobody waits for, and keeps the parts that the CPU has not reached by
  /// then. Where a replica takes a GPU seconds, this may be all that there is time for.
  void scout(Engine& engine) {
    std::unique_lock lock(mutex_);
    const uint64_t part_size = std::clamp<uint64_t>(uint64_t(cpu_rate_ * range_seconds), 1, vector_multiple);
    const uint64_t most =
        part_size *
        std::max<uint64_t>(1, batch_payload_words / std::max<size_t>(1, task_.payload_words(part_size)));
    const uint64_t count = std::min({engine.pace->wanted(), unclaimed(), most});
    const Range range = count > 0 ? Range{next_, count} : Range{schedule_.range.first, 1};
    Claim claim;
    for (uint64_t first = range.first; first < range.end(); first = claim.parts.back().end())
      claim.parts.push_back({first, std::min({range.end(), boundary(first), first + part_size}) - first});
    lock.unlock();
    std::vector<Finished> parts = run_batch(engine, claim);
    lock.lock();
    for (Finished& part : parts) {
      if (part.range.first < next_ || part.range.end() > end_) continue;
      // The CPU fills the gap, as it would a late batch.
      if (next_ < part.range.first) ledger_.open_race({next_, part.range.first - next_}, Clock::now());
      next_ = part.range.end();
      engine.contributed += part.range.count;
      has_used_gpus_ = true;
      ledger_.add(std::move(part));
    }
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

  /// The first index after the given one at which a range must end.
  [[nodiscard]] uint64_t boundary(uint64_t index) const {
    return schedule_.boundary ? schedule_.boundary(index) : schedule_.range.end();
  }

  [[nodiscard]] uint64_t ask_needed(uint64_t delivered) const {
    return schedule_.needed ? std::max(schedule_.needed(), boundary(delivered)) : schedule_.range.end();
  }

  /// The replicas that are needed, and that nobody has begun.
  [[nodiscard]] uint64_t unclaimed() const { return std::max(std::min(needed_, end_), next_) - next_; }

  [[nodiscard]] double cpu_seconds_to_go() const {
    return cpu_rate_ > 0 ? double(unclaimed()) / cpu_rate_ : INFINITY;
  }

  [[nodiscard]] double budget_seconds() const {
    return schedule_.seconds_left ? schedule_.seconds_left() - schedule_.grace_seconds : INFINITY;
  }

  [[nodiscard]] bool has_room() const {
    if (cores_ > 0 && !has_used_gpus_) return ledger_.ranges() < ranges_waiting * cores_;
    return ledger_.words() < ranges_waiting * (cores_ * range_words + streams_ * batch_payload_words);
  }

  /// No more than fit in so many words.
  [[nodiscard]] uint64_t within_words(uint64_t count, uint64_t words) const {
    if (task_.yield == Yield::tallies) return count;
    return std::min(count, std::max<uint64_t>(1, words / task_.payload_words(1)));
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
      parts.push_back({part, {payload.data() + start, payload.data() + end}});
      start = end;
    }
    return parts;
  }

  [[nodiscard]] uint64_t next_size(uint64_t last, double rate, uint64_t filling) const {
    // Many engines take longer ranges, so that the results that arrive each second stay few.
    const double seconds = std::max(range_seconds, double(cores_) / most_ranges_a_second);
    const double filled = std::min(double(filling), rate * longest_range_seconds);
    double count = std::max(rate * seconds, filled);
    // A few replicas say little of the next ones' time.
    if (schedule_.seconds_left) count = std::min(count, rate * schedule_.seconds_left() / (last < 8 ? 8 : 3));
    return uint64_t(std::clamp(count, 1.0, 32.0 * double(last)));
  }

  std::optional<Claim> claim_for_cpu(uint64_t wanted) {
    const auto in_vectors = [&](uint64_t count) {
      return within_words(count > vector_multiple ? count / vector_multiple * vector_multiple : count,
                          range_words);
    };
    std::unique_lock lock(mutex_);
    for (; !stop_.raised(); changed_.wait(lock)) {
      // With nothing else of use to do, it does not wait for a GPU to be late.
      const auto now = unclaimed() == 0 ? Clock::time_point::max() : Clock::now();
      if (const std::optional<Range> piece = ledger_.join_race(in_vectors(wanted), now))
        return Claim{{*piece}, true};
      if (next_ >= end_ || !has_room()) continue;
      // Ranges shrink toward the end, so that the engines finish together.
      if (cores_ > 1)
        wanted = std::min(wanted, std::max((end_ - next_) / (2 * cores_),
                                           task_.yield == Yield::tallies ? vector_multiple : 1));
      const Range range = {next_, std::min(in_vectors(wanted), std::min(end_, boundary(next_)) - next_)};
      next_ = range.end();
      return Claim{{range}};
    }
    return std::nullopt;
  }

  /// As with cores, a great many streams take longer batches.
  [[nodiscard]] uint64_t wanted_by(const Pace& pace) const {
    const uint64_t count = pace.wanted();
    if (count < pace.wave()) return count;
    const double stretch = double(streams_) / most_ranges_a_second / pace.seconds_for(count);
    return uint64_t(double(count) * std::clamp(stretch, 1.0, 64.0));
  }

  /// The batch that is of most use now, if any is.
  [[nodiscard]] uint64_t batch_size(const Pace& pace) const {
    // Alone, GPUs go a little past what seems needed, since a further batch would cost a whole latency.
    const uint64_t margin = cores_ > 0 || needed_ >= end_ ? 0 : (needed_ - schedule_.range.first) / 4;
    const uint64_t limit = std::min(end_, needed_ + std::min(margin, end_ - needed_));
    if (unclaimed() == 0 || !has_room() || (cores_ > 0 && cpu_rate_ <= 0)) return 0;
    const uint64_t share = std::max(pace.wave(), divide_up<uint64_t>(limit - delivered_, streams_));
    uint64_t count = within_words(std::min({wanted_by(pace), limit - next_, share}), batch_payload_words);
    const auto fits = [&] {
      // A stream that has yet to run goes by the others.
      const double seconds =
          pace.seconds_for(count) > 0 ? pace.seconds_for(count) : last_batch_seconds_.load();
      if (seconds > 0 && seconds > 0.7 * budget_seconds()) return false;
      // The CPU must have other work meanwhile, and be far from done by itself.
      const double meanwhile = cpu_rate_ * seconds;
      return std::max(double(count), meanwhile) + meanwhile <= double(limit - next_);
    };
    while (count > 0 && !fits()) count -= divide_up<uint64_t>(count, 8);
    return count;
  }

  std::optional<Claim> claim_for_gpu(const Pace& pace) {
    std::unique_lock lock(mutex_);
    uint64_t count = 0;
    changed_.wait(lock, [&] { return stop_.raised() || (count = batch_size(pace)) > 0; });
    if (stop_.raised()) return std::nullopt;
    has_used_gpus_ = true;
    const Range range = {next_, count};
    Claim claim = {{}, cores_ > 0};
    const auto overdue = Clock::now() + tick_period +
                         std::chrono::duration_cast<Clock::duration>(Seconds(2 * pace.seconds_for(count)));
    while (next_ < range.end()) {
      uint64_t end = std::min(range.end(), boundary(next_));
      // In a race the parts double, so that what the CPU has done soon counts.
      if (claim.races) end = std::min(end, next_ + std::max(vector_multiple, next_ - range.first));
      claim.parts.push_back({next_, end - next_});
      if (claim.races) ledger_.open_race(claim.parts.back(), overdue);
      next_ = end;
    }
    return claim;
  }

  const Task& task_;
  const Schedule& schedule_;
  const size_t cores_;  ///< The CPU's engines.
  StopFlag stop_;
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t next_;
  uint64_t end_;
  uint64_t delivered_;
  uint64_t needed_;
  bool wants_gpus_;
  bool has_used_gpus_ = false;
  std::atomic<bool> has_scout_ = false;
  std::atomic<double> last_batch_seconds_ = 0;
  size_t streams_ = 0;  ///< The GPUs' engines.
  size_t working_ = 0;
  double cpu_rate_ = 0;  ///< Replicas a second.
  Ledger ledger_;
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
