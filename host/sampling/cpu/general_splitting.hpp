// The search for a rare event on a general chain, from one state on the CPU.
#pragma once

#include <optional>

#include "host/sampling/cpu/splitting.hpp"
#include "kernels/common/general/excursion_layout.hpp"

namespace exactq {

/// Returns how far it got: to the end, unless `goes_on` said otherwise. Returns nothing if a list outgrew its
/// room.
std::optional<ExcursionProgress> run_excursions(const general::Network& network,
                                                const general::ExcursionView& plan, const Stream& stream,
                                                const Length* state, const GoesOn& goes_on);

}  // namespace exactq
