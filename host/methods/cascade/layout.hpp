#pragma once

#include "host/methods/implication/layout.hpp"

namespace exactq {

/// An order of the classes that every contested queue's priorities agree with, if there is one.
std::optional<std::vector<uint32_t>> cascade_order(const Chain& chain);

CascadeView place_cascade(const Chain& chain, LaneShape shape, Arena& arena);
double cascade_bytes(const Chain& chain, LaneShape shape);

}  // namespace exactq
