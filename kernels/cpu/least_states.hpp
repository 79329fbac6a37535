// The implication bound's table on vectors. kernels/common/implication_layout.hpp explains it.
//
// Each queue uses only its first few slots, and its others hold zeros. Tiles are 16, 32 or 64 bytes,
// every queue's slots are padded to whole tiles, and rows to 64 bytes.
#pragma once

#include <span>

#include "kernels/common/implication_layout.hpp"

namespace exactq::cpu {

/// The operations for one layout.
struct LeastStateOps {
  /// Gives every queue as many slots as its capacity.
  void (*reset)(const ImplicationView& view, std::byte* table);
  void (*advance)(const ImplicationView& view, std::byte* table, std::span<const TableMove> moves);
  /// How many of a queue's last `slots` have a least state of over `customers`.
  Length (*too_large)(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                      Length customers);
  /// How many of its first are in the least states of over `others` slots, their own included.
  Length (*too_needed)(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots,
                       uint32_t others);
  /// Takes `first` of a queue's slots out of every least state, and keeps the next `kept` of its `slots`.
  void (*trim)(const ImplicationView& view, std::byte* table, uint32_t queue, Length slots, Length first,
               Length kept);
};

LeastStateOps least_state_ops(const ImplicationView& view);

}  // namespace exactq::cpu
