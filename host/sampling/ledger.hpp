#pragma once

#include <chrono>
#include <map>

#include "host/sampling/task.hpp"

namespace exactq {

struct Finished {
  Range range;
  Payload payload;
};

/// The results that await their turn, and the parts that the CPU may race a GPU for. Both give the same
/// payload, so it does not matter who wins. The caller locks it.
class Ledger {
 public:
  using Clock = std::chrono::steady_clock;

  void add(Finished finished);
  [[nodiscard]] bool has(uint64_t first) const { return finished_.contains(first); }
  std::optional<Finished> take(uint64_t first);
  [[nodiscard]] size_t ranges() const { return finished_.size(); }
  [[nodiscard]] size_t words() const { return words_; }

  /// Notes that a GPU has begun a part, and when it will be overdue.
  void open_race(Range part, Clock::time_point overdue);
  /// Up to `most` replicas of the earliest part that is overdue at `now`, which no core has begun.
  std::optional<Range> join_race(uint64_t most, Clock::time_point now);
  /// Returns whether the GPU was first.
  bool finish_for_gpu(Finished part);
  void finish_for_cpu(Finished piece);
  /// Ends every race, and keeps the pieces that the CPU has done.
  void concede_races();

 private:
  /// Sums cannot be cut, so the CPU's pieces count only once they fill the part.
  struct Race {
    Range part;
    Clock::time_point overdue;
    uint64_t begun = 0;
    uint64_t done = 0;
    std::vector<Finished> pieces = {};
  };

  std::map<uint64_t, Finished> finished_;  ///< By first index,
  std::map<uint64_t, Race> races_;         ///< and by end.
  size_t words_ = 0;
};

}  // namespace exactq
