#include "host/sampling/claims.hpp"

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

constexpr double range_seconds = 0.2;
constexpr double longest_range_seconds = 1.5;
constexpr double most_ranges_a_second = 200;
constexpr double grace_of_a_batch = 0.1;
constexpr uint64_t range_words = 1 << 19;
constexpr uint64_t batch_payload_words = 1 << 23;
constexpr uint64_t vector_multiple = 32;
// The results that may wait behind a slow range or a slow consumer, for each engine.
constexpr size_t ranges_waiting = 3;

}  // namespace

Claims::Claims(const Task& task, const Schedule& schedule, size_t cores)
    : delivered(schedule.range.first),
      task_(task),
      schedule_(schedule),
      cores_(cores),
      next_(delivered),
      end_(schedule.range.end()) {
  needed = ask_needed(next_);
}

uint64_t Claims::boundary(uint64_t index) const {
  return schedule_.boundary ? schedule_.boundary(index) : schedule_.range.end();
}

uint64_t Claims::ask_needed(uint64_t reached) const {
  return schedule_.needed ? std::max(schedule_.needed(), boundary(reached)) : schedule_.range.end();
}

uint64_t Claims::unclaimed() const { return std::max(std::min(needed, end_), next_) - next_; }

double Claims::budget_seconds() const {
  return schedule_.seconds_left ? schedule_.seconds_left() - schedule_.grace_seconds : INFINITY;
}

double Claims::cpu_seconds_to_go() const {
  return std::min(budget_seconds(), cpu_rate > 0 ? double(unclaimed()) / cpu_rate : INFINITY);
}

bool Claims::has_room() const {
  if (cores_ > 0 && !has_used_gpus_) return ledger.ranges() < ranges_waiting * cores_;
  return ledger.words() < ranges_waiting * (cores_ * range_words + streams * batch_payload_words);
}

uint64_t Claims::within_words(uint64_t count, uint64_t words) const {
  if (task_.yield == Yield::tallies) return count;
  return std::min(count, std::max<uint64_t>(1, words / task_.payload_words(1)));
}

uint64_t Claims::next_size(uint64_t last, double rate, uint64_t filling) const {
  // Many engines take longer ranges, so that the results that arrive each second stay few.
  const double seconds = std::max(range_seconds, double(cores_) / most_ranges_a_second);
  const double filled = std::min(double(filling), rate * longest_range_seconds);
  double count = std::max(rate * seconds, filled);
  // A few replicas say little of the next ones' time.
  if (schedule_.seconds_left) count = std::min(count, rate * schedule_.seconds_left() / (last < 8 ? 8 : 3));
  return uint64_t(std::clamp(count, 1.0, 32.0 * double(last)));
}

std::optional<Claim> Claims::for_cpu(uint64_t wanted) {
  const auto in_vectors = [&](uint64_t count) {
    return within_words(count > vector_multiple ? count / vector_multiple * vector_multiple : count,
                        range_words);
  };
  // With nothing else of use to do, it does not wait for a GPU to be late.
  const auto now = unclaimed() == 0 ? Ledger::Clock::time_point::max() : Ledger::Clock::now();
  if (const std::optional<Range> piece = ledger.join_race(in_vectors(wanted), now))
    return Claim{{*piece}, true};
  if (next_ >= end_ || !has_room()) return std::nullopt;
  // Ranges shrink toward the end, so that the engines finish together.
  if (cores_ > 1)
    wanted = std::min(
        wanted, std::max((end_ - next_) / (2 * cores_), task_.yield == Yield::tallies ? vector_multiple : 1));
  const Range range = {next_, std::min(in_vectors(wanted), std::min(end_, boundary(next_)) - next_)};
  next_ = range.end();
  return Claim{{range}};
}

/// As with cores, a great many streams take longer batches.
uint64_t Claims::wanted_by(const Pace& pace) const {
  const uint64_t count = pace.wanted();
  if (count < pace.wave() || pace.seconds_for(count) <= 0) return count;
  const double stretch = double(streams) / most_ranges_a_second / pace.seconds_for(count);
  return uint64_t(double(count) * std::clamp(stretch, 1.0, 64.0));
}

uint64_t Claims::batch_size(const Pace& pace) const {
  // Alone, GPUs go a little past what seems needed, since a further batch would cost a whole latency.
  const uint64_t margin = cores_ > 0 || needed >= end_ ? 0 : (needed - schedule_.range.first) / 4;
  const uint64_t limit = std::min(end_, needed + std::min(margin, end_ - needed));
  if (unclaimed() == 0 || !has_room() || (cores_ > 0 && cpu_rate <= 0)) return 0;
  const uint64_t share = std::max(pace.wave(), divide_up<uint64_t>(limit - delivered, streams));
  uint64_t count = within_words(std::min({wanted_by(pace), limit - next_, share}), batch_payload_words);
  const auto fits = [&] {
    // A stream that has yet to run goes by the others.
    const double seconds = pace.seconds_for(count) > 0 ? pace.seconds_for(count) : last_batch_seconds;
    if (seconds > 0 && seconds > 0.7 * budget_seconds()) return false;
    // The CPU must have other work meanwhile, and be far from done by itself.
    const double meanwhile = cpu_rate * seconds;
    return std::max(double(count), meanwhile) + meanwhile <= double(limit - next_);
  };
  while (count > 0 && !fits()) count -= divide_up<uint64_t>(count, 8);
  return count;
}

std::optional<Claim> Claims::for_gpu(const Pace& pace) {
  const Range range = {next_, batch_size(pace)};
  if (range.count == 0) return std::nullopt;
  has_used_gpus_ = true;
  Claim claim = {{}, cores_ > 0};
  const std::chrono::duration<double> allowed(grace_of_a_batch + 2 * pace.seconds_for(range.count));
  const auto overdue = Ledger::Clock::now() + std::chrono::duration_cast<Ledger::Clock::duration>(allowed);
  while (next_ < range.end()) {
    uint64_t end = std::min(range.end(), boundary(next_));
    // In a race the parts double, so that what the CPU has done soon counts.
    if (claim.races) end = std::min(end, next_ + std::max(vector_multiple, next_ - range.first));
    claim.parts.push_back({next_, end - next_});
    if (claim.races) ledger.open_race(claim.parts.back(), overdue);
    next_ = end;
  }
  return claim;
}

Claim Claims::for_scout(const Pace& pace) const {
  const uint64_t part_size = std::clamp<uint64_t>(uint64_t(cpu_rate * range_seconds), 1, vector_multiple);
  const uint64_t most =
      part_size *
      std::max<uint64_t>(1, batch_payload_words / std::max<size_t>(1, task_.payload_words(part_size)));
  const uint64_t count = std::min({pace.wanted(), unclaimed(), most});
  const Range range = count > 0 ? Range{next_, count} : Range{schedule_.range.first, 1};
  Claim claim;
  for (uint64_t first = range.first; first < range.end(); first = claim.parts.back().end())
    claim.parts.push_back({first, std::min({range.end(), boundary(first), first + part_size}) - first});
  return claim;
}

bool Claims::keep_scouted(Finished part) {
  if (part.range.first < next_ || part.range.end() > end_) return false;
  // The CPU fills the gap, as it would a late batch.
  if (next_ < part.range.first) ledger.open_race({next_, part.range.first - next_}, Ledger::Clock::now());
  next_ = part.range.end();
  has_used_gpus_ = true;
  ledger.add(std::move(part));
  return true;
}

}  // namespace exactq
