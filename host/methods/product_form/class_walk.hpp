#pragma once

#include "host/chain/chain.hpp"
#include "kernels/common/class_walk.hpp"

namespace exactq {

/// How many vectors of customers by class there are, from none to all.
double level_count(const Chain& chain);

/// The place value of each class in a level's number, and then the number of levels.
std::vector<uint32_t> level_strides(const Chain& chain);

/// The tables of a basic multiclass network's product form, which it must have.
ClassWalkView place_class_walk(const Chain& chain, Arena& arena);
double class_walk_bytes(const Chain& chain);

}  // namespace exactq
