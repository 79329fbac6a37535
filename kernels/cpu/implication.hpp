#pragma once

#include "kernels/cpu/bound.hpp"

namespace exactq::cpu {

/// The implication bound's operations for one layout. Tiles are 16, 32 or 64 bytes, every queue's
/// slots are padded to whole tiles, and rows to 64 bytes.
struct ImplicationOps {
  void (*reset)(const ImplicationView& view, void* memory);
  void (*step)(const ImplicationView& view, void* memory, StageMove move);
  void (*advance)(const ImplicationView& view, void* memory, const Event* events,
                  std::span<const uint32_t> ids);
  bool (*collapsed)(const ImplicationView& view, void* memory, Strided<Length> state);
};

ImplicationOps implication_ops(const ImplicationView& view);

}  // namespace exactq::cpu
