#pragma once

#include "host/statistics/controls/choices.hpp"
#include "host/statistics/intervals.hpp"

namespace exactq {

inline constexpr uint64_t fewest_controlled_replicas = 16;

/// The observables that hold targets less their controls, and the intervals that they give.
class Controls {
 public:
  /// Adds those observables. Throws InputError if the choices do not fit.
  void adopt(const Chain& chain, const ControlChoices& choices, Measurement& measurement);

  /// A quantity's interval, if it is a target and that is clearly narrower than its `plain` one.
  [[nodiscard]] std::optional<Interval> mean(const Quantity& quantity, const Interval& plain,
                                             const Intervals& intervals) const;

 private:
  struct Twin {
    uint32_t observable;
    double scale;  ///< From its value to the mean of its target.
    double surprise;
  };

  std::map<uint32_t, Twin> twins_;  ///< By target.
};

}  // namespace exactq
