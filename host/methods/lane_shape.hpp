#pragma once

#include <cstdint>

namespace exactq {

/// What a method must know of the device to lay a replica out.
struct LaneShape {
  bool gpu;
  std::uint32_t vector_bytes;  ///< Of a CPU.

  [[nodiscard]] std::uint32_t word_bits() const { return gpu ? 32 : 64; }
  /// Diagrams pad their rows to this many: a warp, or what every vector width divides.
  [[nodiscard]] std::uint32_t row_multiple() const { return gpu ? 32 : 16; }
};

inline constexpr LaneShape warp_shape = {true, 0};

/// Of the vector instructions in use.
LaneShape cpu_shape();

}  // namespace exactq
