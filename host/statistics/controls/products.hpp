#pragma once

#include "host/chain/chain.hpp"
#include "kernels/common/control_layout.hpp"

namespace exactq {

/// Up to `most` products of coordinates: all; or else the squares, and as far as they fit those within a
/// queue and those between neighbours. Nothing if even the squares are too many.
std::vector<Product> choose_products(const Chain& chain, const std::vector<Reader>& coordinates, size_t most);

}  // namespace exactq
