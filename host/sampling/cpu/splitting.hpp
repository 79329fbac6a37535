// The searches for rare events, for one replica on the CPU.
#pragma once

#include "host/sampling/task.hpp"

namespace exactq {

using GoesOn = std::function<bool(const ExcursionProgress&)>;

/// Returns how far it got: to the end, unless `goes_on` said otherwise, which it is asked from time to time.
ExcursionProgress run_excursions(const ChainView& chain, const ExcursionView& plan, const Stream& stream,
                                 const Length* sample, const GoesOn& goes_on);

/// Adds a replica's scores to its `sums`, which are by observable.
void score_rare_events(const ChainView& chain, const MeasurementView& measurement, const Stream& stream,
                       const Length* sample, Strided<uint64_t> sums, const StopFlag& stop);

}  // namespace exactq
