// Lays each bound out in a replica's memory, for one kind of lanes.
#pragma once

#include "host/analysis/network.hpp"
#include "kernels/common/diagram_layout.hpp"
#include "kernels/common/implication_layout.hpp"

namespace exactq {

/// What a layout must know of the device.
struct LaneShape {
  bool gpu;
  uint32_t vector_bytes;  ///< Of a CPU.

  [[nodiscard]] uint32_t word_bits() const { return gpu ? 32 : 64; }
  /// Diagrams pad their rows to this many: a warp, or what every vector width divides.
  [[nodiscard]] uint32_t row_multiple() const { return gpu ? 32 : 16; }
};

DiagramView place_diagram(const Network& network, LaneShape shape, Arena& arena);
DiagramView place_gap_free(const Network& network, LaneShape shape, Arena& arena);
ClassDiagramView place_class_diagram(const Network& network, LaneShape shape, Arena& arena);

/// A replica's bytes, found without allocating, for any of the three.
double diagram_bytes(const Network& network, LaneShape shape, bool gap_free);

ImplicationView place_implication(const std::vector<Length>& capacities, Length customers, LaneShape shape,
                                  Arena& arena);
CascadeView place_cascade(const Network& network, LaneShape shape, Arena& arena);

/// A replica's bytes, for the implication bound or the cascade.
double implication_bytes(const Network& network, LaneShape shape);

}  // namespace exactq
