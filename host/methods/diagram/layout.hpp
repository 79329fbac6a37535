// Lays diagrams out in a replica's memory.
#pragma once

#include "host/chain/chain.hpp"
#include "host/methods/lane_shape.hpp"
#include "kernels/common/diagram_layout.hpp"

namespace exactq {

DiagramView place_diagram(const Chain& chain, LaneShape shape, Arena& arena);
DiagramView place_gap_free(const Chain& chain, LaneShape shape, Arena& arena);
ClassDiagramView place_class_diagram(const Chain& chain, LaneShape shape, Arena& arena);

/// A replica's bytes, found without allocating, for any of the three.
double diagram_bytes(const Chain& chain, LaneShape shape, bool gap_free);

/// The rough cost of a step, which works along the columns between its two queues.
inline double diagram_nanoseconds(const Chain& chain, bool gap_free) {
  return 100 + diagram_bytes(chain, {false, 32}, gap_free) / 16;
}

}  // namespace exactq
