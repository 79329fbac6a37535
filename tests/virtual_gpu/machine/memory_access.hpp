// Turns the addresses of a load, store or atomic into checked host pointers.
#pragma once

#include <cstddef>

#include "tests/virtual_gpu/machine/program.hpp"

namespace vgpu {

// The slot of a memory instruction that holds the address; those before it hold values.
inline constexpr std::size_t kAddressSlot = 4;

enum class Direction { load, store, update };

// Fills `data` for each of `lanes`, or stops the program. A load for which all the lanes have one
// address fills only data[0], and returns true.
bool locate(Warp& warp, const Instruction& instruction, LaneMask lanes, unsigned element_bytes,
            Direction direction, PerLane<std::byte*>& data);

}  // namespace vgpu
