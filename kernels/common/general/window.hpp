// A stationary window on a general chain: each observation is followed by `spacing` steps, whose counts are
// totalled.
#pragma once

#include "kernels/common/window_layout.hpp"

namespace exactq::general {

struct WindowView {
  ProgramView program;  ///< Records functions of the observed counts, each less its least possible value.
  Meters meters;        ///< Record, when the window ends, the totals of a stretch of `gauges`.
  const uint32_t* gauges;
  uint32_t spacing;
  uint32_t observations;
  uint32_t corrections;  ///< The observable that counts them, or `nobody`.

  [[nodiscard]] EXACTQ_PORTABLE uint64_t steps() const { return uint64_t{observations} * spacing; }

  template <class Totals, class Sums>
  EXACTQ_PORTABLE void close(Totals totals, Sums sums) const {
    for (const Meter& meter : meters)
      for (uint32_t next = 0; next < meter.count; ++next)
        sums[meter.observable] += totals[gauges[meter.first + next]];
  }
};

}  // namespace exactq::general
