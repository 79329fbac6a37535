#pragma once

#include <vector>

#include "host/chain/arena.hpp"
#include "kernels/common/random.hpp"

namespace exactq {

/// Shares the 2^64 random words among outcomes in proportion to their rates, at least one each.
struct AliasTable {
  AliasTable() = default;
  explicit AliasTable(const std::vector<double>& rates);

  /// With `labels`, the view yields an outcome's label instead of its index.
  AliasView place(Arena& arena, const std::vector<uint32_t>& labels = {}) const;

  std::vector<uint32_t> threshold_high;
  std::vector<uint32_t> threshold_low;
  std::vector<uint32_t> outcomes;
  uint32_t bucket_bits = 1;
};

}  // namespace exactq
