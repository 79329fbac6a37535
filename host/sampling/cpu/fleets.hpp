// Which chains can step in a fleet's lanes, and their tables for it.
#pragma once

#include <functional>
#include <span>

#include "host/chain/chain.hpp"
#include "kernels/cpu/fleet.hpp"

namespace exactq {

/// Whether a fleet has every feature and event of the chain, and room for each column's `longest` length.
bool fits_fleet(const Chain& chain, const std::function<double(uint32_t)>& longest);

cpu::FleetView place_fleet(const EventTable& table, Arena& arena);
/// Draws as `drawn` does, and acts as the events of `acting` that `ids` names.
cpu::FleetView place_fleet(const EventTable& drawn, const EventTable& acting,
                           const std::vector<uint32_t>& ids, Arena& arena);

/// Spare lanes repeat the last index.
cpu::FleetStreams fleet_streams(uint64_t seed, uint32_t phase, std::span<const uint64_t> indices);

inline size_t fleet_bytes(const ChainView& chain) {
  return (chain.columns + 1) * sizeof(Length) * cpu::fleet_size;
}

}  // namespace exactq
