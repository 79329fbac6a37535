#include "host/sampling/audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/sampling/cpu/engine.hpp"

namespace exactq {
namespace {

constexpr int audited_one_in = 100;
// Besides, so that even a short run compares enough cheap samples not to agree by chance.
constexpr uint64_t fewest_offered = 21;
constexpr auto free_time = std::chrono::milliseconds(2);

}  // namespace

std::optional<Payload> Auditor::recompute(Range range, bool insists, const StopFlag& stop) {
  std::unique_lock lock(mutex_, std::try_to_lock);
  while (insists && !lock && !lock.try_lock_for(free_time)) stop.check();
  if (!lock) return std::nullopt;
  // A large piece must fit in what is left.
  const double growth = range.count > fewest_offered ? double(range.count) / double(recomputed_ + 1) : 0;
  if (!insists && spent_ * (1 + growth) > free_time + (Clock::now() - start_) / audited_one_in)
    return std::nullopt;
  if (engines_.empty()) engines_ = cpu_engines(task_, 1);
  const auto begun = Clock::now();
  Payload payload = engines_[0]->run({&range, 1}, stop);
  spent_ += Clock::now() - begun;
  recomputed_ += range.count;
  return payload;
}

Audit::Audit(Auditor& auditor, std::span<const Range> asked, uint64_t number)
    : auditor_(auditor), task_(auditor.task()), asked_(asked), is_first_(number == 0) {
  const Range all = {asked.front().first, asked.back().end() - asked.front().first};
  const bool at_head = number % 2 == 0;
  const uint64_t most = std::min(all.count, std::max(fewest_offered, all.count / audited_one_in));
  std::set<uint64_t> cuts = {all.end()};
  for (const Range range : asked) cuts.insert(range.first);
  // Pieces of growing size, so that the time can end the audit before its cost is known.
  uint64_t offered = 0;
  for (uint64_t size = 1; offered + size <= most; size *= 4) {
    offered += size;
    cuts.insert(at_head ? all.first + offered : all.end() - offered);
  }
  for (auto cut = cuts.begin(); *cut != all.end(); ++cut) {
    const Range range = {*cut, *std::next(cut) - *cut};
    if (at_head ? range.first < all.first + offered : range.end() > all.end() - offered)
      chosen_.push_back(ranges_.size());
    ranges_.push_back(range);
  }
  if (!at_head) std::ranges::reverse(chosen_);
}

void Audit::recompute(const StopFlag& stop) {
  try {
    for (const size_t place : chosen_) {
      std::optional<Payload> payload =
          auditor_.recompute(ranges_[place], is_first_ && expected_.empty(), stop);
      if (!payload) return;
      expected_.push_back(std::move(*payload));
    }
  } catch (const StepLimit&) {
    // A GPU decides slots at other times, so it may have coupled just within the limit.
    return;
  }
}

void Audit::compare(const Payload& found, const std::string& gpu_name) const {
  std::vector<size_t> starts = {0};
  for (const Range range : ranges_) starts.push_back(task_.payload_end(found, starts.back(), range.count));
  for (size_t turn = 0; turn < expected_.size(); ++turn) {
    const size_t place = chosen_[turn];
    const auto own = std::span(found).subspan(starts[place], starts[place + 1] - starts[place]);
    if (std::ranges::equal(own, expected_[turn])) continue;
    const Range range = ranges_[place];
    throw SystemError(fmt::format(
        "{} gave another result than the CPU for {} of method {} with seed {}: {}; trust nothing that it "
        "gave, in a job either; use `device` cpu, and report this with the model and the output of exactq "
        "check",
        gpu_name,
        range.count == 1 ? fmt::format("sample {}", range.first)
                         : fmt::format("samples {} to {}", range.first, range.end() - 1),
        to_string(task_.method), task_.seed, first_difference(own, expected_[turn])));
  }
}

Payload Audit::as_asked(Payload found) const {
  if (task_.yield != Yield::tallies) return found;
  const size_t rules = task_.measurement.rules.size();
  const std::vector<Tally> fine = from_payload<Tally>(found);
  std::vector<Tally> sums(asked_.size() * rules, Tally::none());
  for (size_t place = 0, whole = 0; place < ranges_.size(); ++place) {
    whole += ranges_[place].first == asked_[whole].end();
    for (size_t rule = 0; rule < rules; ++rule)
      sums[whole * rules + rule] = sums[whole * rules + rule] + fine[place * rules + rule];
  }
  return to_payload(sums);
}

std::string first_difference(std::span<const uint32_t> found, std::span<const uint32_t> expected) {
  const auto [own, other] = std::ranges::mismatch(found, expected);
  if (own == found.end() || other == expected.end())
    return fmt::format("it has {} words, not {}", found.size(), expected.size());
  return fmt::format("word {} is {}, not {}", own - found.begin(), *own, *other);
}

}  // namespace exactq
