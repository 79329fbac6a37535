// The implication bound's step where lengths are numbers, for capacities past a word's bits. Along the
// rows a thread takes a slot; down them, a warp takes a row.
#pragma once

#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

class CountSteps {
 public:
  using Word = uint16_t;

  struct Plan {
    SlotQueue source;
    SlotQueue target;
    Length rank;
    bool passes;
  };

  static EXACTQ_LANES uint32_t size(Word word) { return word; }
  static EXACTQ_LANES Word holding(const SlotQueue& /*queue*/, Length length) { return length; }
  static EXACTQ_LANES bool holds(Word word, const SlotQueue& /*queue*/, Length length) {
    return word >= length;
  }
  static EXACTQ_LANES Word shortened(Word word, const SlotQueue& /*queue*/, Length amount) {
    return word - lesser<Length>(word, amount);
  }

  EXACTQ_LANES CountSteps(const ImplicationView& view, Word* words)
      : words_(words), stride_(view.stride), slots_(view.slots), rows_(view.rows) {}

  [[nodiscard]] EXACTQ_LANES Plan plan(const SlotQueue& source, const SlotQueue& target, Length rank,
                                       bool passes) const {
    return {source, target, rank, passes};
  }

  static EXACTQ_LANES bool fits_one_pass() { return false; }

  EXACTQ_LANES void step(const Plan& plan, bool /*one_pass*/) const {
    Word* here = row(plan.source.row);
    Word* there = row(plan.target.row);
#pragma unroll 1
    for (uint32_t slot = threadIdx.x; slot < slots_; slot += blockDim.x) {
      const Word leaving = here[slot];
      const Word joining = there[slot];
      const Word moved = leaving >= plan.rank && joining < plan.target.capacity;
      here[slot] = leaving - moved;
      there[slot] = joining + moved;
    }
    __syncthreads();
#pragma unroll 1
    for (uint32_t index = threadIdx.x / 32; index < rows_; index += blockDim.x / 32) merge_slots(index, plan);
    __syncthreads();
  }

 private:
  [[nodiscard]] EXACTQ_LANES Word* row(uint32_t index) const { return words_ + index * stride_; }

  /// The source's slots go upward and the target's downward, so that each reads an old neighbour. Lanes
  /// past a queue's slots read its row's other slots or padding, and write nothing.
  EXACTQ_LANES void merge_slots(uint32_t index, const Plan& plan) const {
    const uint32_t lane = threadIdx.x % 32;
    Word* from = row(index) + plan.source.first_slot;
    Word* to = row(index) + plan.target.first_slot;
    const uint32_t if_full = to[plan.target.capacity - 1];
    const uint32_t if_serving = from[plan.rank - 1];
    const uint32_t own_slots = index == plan.source.row ? plan.source.capacity - plan.passes : 0;
    const bool target_row = index == plan.target.row;
#pragma unroll 1
    for (uint32_t length = lane + 1; length <= plan.source.capacity + lane; length += 32) {
      const uint32_t if_blocked = greater<uint32_t>(from[length - 1], length >= plan.rank ? if_full : 0);
      const uint32_t above = from[length];
      __syncwarp();
      if (length <= plan.source.capacity)
        from[length - 1] = length <= own_slots             ? length
                           : length < plan.source.capacity ? lesser(if_blocked, above)
                                                           : if_blocked;
    }
    __syncwarp();
#pragma unroll 1
    for (int32_t place = ((plan.target.capacity - 1) & ~31U) + lane; place >= 0; place -= 32) {
      const uint32_t below = to[place - 1];
      const uint32_t joined = lesser<uint32_t>(to[place], greater(place > 0 ? below : 0, if_serving));
      __syncwarp();
      if (uint32_t(place) < plan.target.capacity) to[place] = target_row ? place + 1 : joined;
    }
  }

  Word* words_;
  uint32_t stride_;
  uint32_t slots_;
  uint32_t rows_;
};

}  // namespace exactq::cuda
