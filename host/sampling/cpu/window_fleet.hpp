#pragma once

#include <optional>

#include "host/chain/chain.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq {

/// The tables on which a basic chain's windows step in a fleet's lanes; nothing if they do not fit.
std::optional<cpu::FleetView> place_window_fleet(const Chain& chain, HostArena& arena);

}  // namespace exactq
