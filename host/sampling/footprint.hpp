#pragma once

#include "host/sampling/layouts.hpp"
#include "host/sampling/task.hpp"

namespace exactq {

/// The memory that a method needs, found without allocating it.
struct Footprint {
  double tables = 0;   ///< Once a device, while they are being built.
  double replica = 0;  ///< For each replica in flight.
};

Footprint footprint(const Network& network, Method method, LaneShape shape);

/// Throws LimitError, with the size and a way out, unless the tables and one replica fit `limit`.
void require_room(const Task& task, const Footprint& needed, uint64_t limit);

}  // namespace exactq
