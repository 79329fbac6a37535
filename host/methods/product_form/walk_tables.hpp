#pragma once

#include "host/chain/arena.hpp"
#include "host/methods/product_form/bcmp.hpp"
#include "kernels/common/class_walk.hpp"

namespace exactq {

/// A ClassWalkView in the making. Its large tables are placed as they are made.
struct WalkTables {
  std::vector<uint32_t> stride;
  uint32_t columns;
  std::vector<const uint64_t*> layers = {};
  std::vector<Stand> stands = {};
  std::vector<Taker> takers = {};
  std::vector<uint32_t> options = {};
  std::vector<uint64_t> later_options = {};
  std::vector<Split> delays = {};
  std::vector<Apart> aparts = {};

  Split add_split(const std::vector<uint32_t>& among, const std::vector<uint64_t>& later);
  ClassWalkView place(Arena& arena) const;
};

/// The network must have no overcrowded queue.
ClassWalkView place_walk(const Bcmp& network, Arena& arena);
double walk_bytes(const Bcmp& network);

}  // namespace exactq
