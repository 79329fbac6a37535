// Replicas of a general chain that step together on one thread.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/common/general/start.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq::cpu {

struct ShortcutTables;

class GeneralFleet {
 public:
  struct Lane {
    Length* state;
    uint64_t* totals;
    Stream stream;
  };

  explicit GeneralFleet(const general::Network& network);

  void disband();
  /// Adds a replica, with totals of 0. Its place is the number of those before it.
  void enlist(Length* state, const Stream& stream);

  /// Takes them all through the times [first, last), and totals their counts.
  void advance(uint64_t first, uint64_t last);
  /// By gauge.
  [[nodiscard]] const uint64_t* totals(uint32_t place) const {
    return &totals_[size_t{place} * (network_.gauges() + 1)];
  }
  [[nodiscard]] bool outgrown() const;
  [[nodiscard]] std::span<const Lane> lanes() const { return lanes_; }

  /// As general::toss_until_met, for a pair that need not be enlisted.
  uint64_t toss(Length* x, Length* y, const Stream& stream, TimeSlice tosses, uint64_t stride);

 private:
  static constexpr uint32_t drawn_times = 128;
  /// Not a power of two, or the lanes would compete for the same few lines of the cache.
  static constexpr uint32_t drawn_stride = drawn_times + 16;

  void finish(const Lane& lane, uint32_t event, uint32_t outcome, uint64_t time) const;
  template <bool HasServers>
  void step_all(const uint32_t* events, uint64_t time) const;

  const general::Network network_;
  std::shared_ptr<const ShortcutTables> shortcuts_;
  bool has_servers_;  ///< Whether any event is not a lookup.
  std::vector<Lane> lanes_;
  std::vector<uint64_t> totals_;
  std::vector<uint32_t> events_;  ///< [place][time], from `first_drawn_`.
  uint64_t first_drawn_ = end_of_time;
};

/// As general::draw_start, compiled once.
void draw_start(const general::Network& network, const general::StartView& start, general::Crowding crowding,
                const Stream& stream, Length* x);

}  // namespace exactq::cpu
