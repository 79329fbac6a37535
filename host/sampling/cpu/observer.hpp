#pragma once

#include <span>

#include "host/sampling/cpu/tables.hpp"

namespace exactq {

/// Runs the windows and splittings that follow a range's exact samples, and totals them.
std::vector<Tally> tally_samples(const CpuTables& tables, Range range, std::span<const Length> samples,
                                 const StopFlag& stop);

}  // namespace exactq
