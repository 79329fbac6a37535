// Lays the implication bound out in a replica's memory.
#pragma once

#include "host/chain/chain.hpp"
#include "host/methods/lane_shape.hpp"
#include "kernels/common/implication_layout.hpp"

namespace exactq {

/// Whether a GPU's lane may take several slots of a row.
enum class Runs { single, any };

ImplicationView place_implication(const std::vector<Length>& capacities, Length customers, LaneShape shape,
                                  Arena& arena, Runs runs = Runs::single);

/// For a CPU that decides slots early: a matrix of bits in place of the table.
ImplicationView place_slot_order(const std::vector<Length>& capacities, Length customers, Arena& arena);
bool slot_order_is_quicker(const Chain& chain);

/// The bytes of the largest table that any one class needs.
double implication_bytes(const Chain& chain, LaneShape shape);

/// Why a table cannot hold the chain's lengths; empty if it can.
std::string implication_obstacle(const Chain& chain);

inline double implication_nanoseconds(const Chain& chain) {
  return 20 + implication_bytes(chain, {false, 32}) / chain.queues() / 8;
}

}  // namespace exactq
