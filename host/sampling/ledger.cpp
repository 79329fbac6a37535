#include "host/sampling/ledger.hpp"

#include <algorithm>
#include <utility>

namespace exactq {

void Ledger::add(Finished finished) {
  words_ += finished.payload.size();
  const uint64_t first = finished.range.first;
  finished_.emplace(first, std::move(finished));
}

std::optional<Finished> Ledger::take(uint64_t first) {
  auto found = finished_.extract(first);
  if (!found) return std::nullopt;
  words_ -= found.mapped().payload.size();
  return std::move(found.mapped());
}

void Ledger::open_race(Range part, Clock::time_point overdue) {
  races_.emplace(part.end(), Race{part, overdue});
}

std::optional<Range> Ledger::join_race(uint64_t most, Clock::time_point now) {
  for (auto& [end, race] : races_) {
    if (race.overdue > now || race.begun == race.part.count) continue;
    const Range piece = {race.part.first + race.begun, std::min(most, race.part.count - race.begun)};
    race.begun += piece.count;
    return piece;
  }
  return std::nullopt;
}

bool Ledger::finish_for_gpu(Finished part) {
  if (races_.erase(part.range.end()) == 0) return false;
  add(std::move(part));
  return true;
}

void Ledger::finish_for_cpu(Finished piece) {
  const auto found = races_.lower_bound(piece.range.end());
  if (found == races_.end() || found->second.part.first > piece.range.first) return;
  Race& race = found->second;
  race.done += piece.range.count;
  race.pieces.push_back(std::move(piece));
  if (race.done < race.part.count) return;
  for (Finished& each : race.pieces) add(std::move(each));
  races_.erase(found);
}

void Ledger::concede_races() {
  for (auto& [end, race] : std::exchange(races_, {}))
    for (Finished& piece : race.pieces) add(std::move(piece));
}

}  // namespace exactq
