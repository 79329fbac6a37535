// A fleet of trajectories on the pilot's own random numbers, from which control variates are fitted.
#pragma once

#include <memory>

#include "host/statistics/pilot.hpp"
#include "kernels/cpu/controls.hpp"

namespace exactq {

class Walkers {
 public:
  /// A list has outgrown its room, and the walk is worthless.
  struct Outgrown {};

  virtual ~Walkers() = default;

  /// Later walks observe as the plan says. They take fresh random numbers.
  void adopt(const ControlPlan& plan);
  /// Goes on for so many observations, and returns their folded sums.
  cpu::ControlSums& walk(uint32_t observations);
  [[nodiscard]] virtual Length word(uint32_t lane, uint32_t index) const = 0;

 protected:
  explicit Walkers(const Pilot& pilot) : pilot_(pilot) {}

  virtual cpu::ControlSums& begin(const ControlView& view, const cpu::FleetStreams& streams) = 0;
  virtual void advance(uint64_t first_observation, uint32_t observations) = 0;

 private:
  const Pilot& pilot_;
  std::optional<HostArena> arena_;
  cpu::ControlSums* sums_ = nullptr;
  uint64_t plans_ = 0;
  uint64_t observed_ = 0;
};

/// They begin in the chain's first state. A general chain's lists get this `room`.
std::unique_ptr<Walkers> make_walkers(const Pilot& pilot, uint32_t room);

}  // namespace exactq
