#pragma once

#include <span>

#include "host/statistics/controls/choices.hpp"
#include "host/statistics/controls/first_look.hpp"

namespace exactq {

/// The controls can explain all of a target but what happens in states that are seldom seen, such as a full
/// queue. A run that never met one would show no spread. So this bounds what one visit could add to the sum
/// of a target's observations: from how steeply the fitted function rises, well beyond the lengths that were
/// seen.
class Surprises {
 public:
  /// `seen` is by coordinate, and `memory` in events.
  Surprises(const Chain& chain, const ControlChoices& choices, std::span<const Moments> seen, double memory);

  [[nodiscard]] double of(std::span<const double> coefficients, double size) const;

 private:
  const ControlChoices& choices_;
  double memory_;
  double share_;
  std::vector<double> means_;
  std::vector<double> reaches_;  ///< From the mean.
  std::vector<double> pushes_;   ///< The drift that a visit could stop, summed over its observations.
};

}  // namespace exactq
