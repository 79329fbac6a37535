// The implication bound for a block. kernels/common/implication_layout.hpp explains the table.
//
// Along the rows, a thread takes a slot. Down them, a warp takes a tile of slots from each of several
// rows at once; a row is only ever one warp's, so a warp barrier orders its reads before its writes.
#pragma once

#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

/// Lengths as runs of ones, several to a word.
struct UnaryWords {
  using Word = uint32_t;
  static constexpr bool one_tile = true;

  static EXACTQ_LANES uint32_t meet(uint32_t a, uint32_t b) { return a & b; }
  static EXACTQ_LANES uint32_t join(uint32_t a, uint32_t b) { return a | b; }
  static EXACTQ_LANES uint32_t size(uint32_t word) { return __popc(word); }
  static EXACTQ_LANES uint32_t holding(const SlotQueue& queue, Length length) {
    return ~0U >> (32 - length) << queue.shift;
  }

  struct Move {
    EXACTQ_LANES Move(const SlotQueue& source, const SlotQueue& target, Length rank)
        : source_field(holding(source, source.capacity)),
          target_field(holding(target, target.capacity)),
          serving(1U << (source.shift + rank - 1)),
          last_place(1U << (target.shift + target.capacity - 1)),
          first_place(1U << target.shift) {}

    [[nodiscard]] EXACTQ_LANES bool happens(uint32_t here, uint32_t there) const {
      return ((~here & serving) | (there & last_place)) == 0;
    }
    [[nodiscard]] EXACTQ_LANES uint32_t leave(uint32_t here) const {
      return here & (~source_field | (here & source_field) >> 1);
    }
    [[nodiscard]] EXACTQ_LANES uint32_t enter(uint32_t there) const {
      return there | first_place | (there << 1 & target_field);
    }

    uint32_t source_field, target_field, serving, last_place, first_place;
  };
};

/// Lengths as numbers, for capacities past a word's bits.
struct CountWords {
  using Word = uint16_t;
  static constexpr bool one_tile = false;

  static EXACTQ_LANES uint32_t meet(uint32_t a, uint32_t b) { return lesser(a, b); }
  static EXACTQ_LANES uint32_t join(uint32_t a, uint32_t b) { return greater(a, b); }
  static EXACTQ_LANES uint32_t size(uint32_t word) { return word; }
  static EXACTQ_LANES uint32_t holding(const SlotQueue& /*queue*/, Length length) { return length; }

  struct Move {
    EXACTQ_LANES Move(const SlotQueue& /*source*/, const SlotQueue& target, Length server)
        : rank(server), capacity(target.capacity) {}

    [[nodiscard]] EXACTQ_LANES bool happens(uint32_t here, uint32_t there) const {
      return here >= rank && there < capacity;
    }
    [[nodiscard]] EXACTQ_LANES uint32_t leave(uint32_t here) const { return here - 1; }
    [[nodiscard]] EXACTQ_LANES uint32_t enter(uint32_t there) const { return there + 1; }

    Length rank, capacity;
  };
};

template <class Words>
class LeastStates {
  using Word = typename Words::Word;

 public:
  EXACTQ_LANES LeastStates(const ImplicationView& view, void* memory)
      : view_(view),
        words_(static_cast<Word*>(memory) + ImplicationView::margin / sizeof(Word)),
        place_(threadIdx.x & (view.tile - 1)),
        first_row_(threadIdx.x / view.tile),
        rows_a_pass_(blockDim.x / view.tile) {}

  EXACTQ_LANES void reset() const {
    clear_bound(words_ - ImplicationView::margin / sizeof(Word), view_.bytes());
    for (uint32_t index = first_row_; index < view_.queue_count; index += rows_a_pass_) {
      const SlotQueue queue = view_.queues[index];
      for (uint32_t place = place_; place < queue.capacity; place += view_.tile)
        row(queue.row)[queue.first_slot + place] = Words::holding(queue, place + 1);
    }
    __syncthreads();
  }

  EXACTQ_LANES void step(uint32_t from, uint32_t to, Length rank) const {
    const SlotQueue source = view_.queues[from];
    const SlotQueue target = view_.queues[to];
    const typename Words::Move move(source, target, rank);
    Word* here = row(source.row) + threadIdx.x;
    Word* there = row(target.row) + threadIdx.x;
#pragma unroll 1
    for (const Word* end = row(source.row) + view_.slots; here < end;
         here += blockDim.x, there += blockDim.x) {
      const uint32_t before = *here;
      if (!move.happens(before, *there)) continue;
      *here = move.leave(before);
      *there = move.enter(*there);  // Read again, as the rows may be the same.
    }
    __syncthreads();
#pragma unroll 1
    for (uint32_t pass = 0; pass < view_.rows; pass += rows_a_pass_)
      merge_slots(pass + first_row_, source, target, rank);
    __syncthreads();
  }

  /// `possible` is a word of shared memory.
  [[nodiscard]] EXACTQ_LANES bool collapsed(Strided<Length> state, uint32_t& possible) const {
    if (threadIdx.x == 0) possible = 0;
    __syncthreads();
    uint32_t count = 0;
    for (uint32_t slot = threadIdx.x; slot < view_.slots; slot += blockDim.x) count += occupied(slot);
    count = warp_fold(count, [](uint32_t a, uint32_t b) { return a + b; });
    if (threadIdx.x % 32 == 0) atomicAdd(&possible, count);
    __syncthreads();
    const bool found = possible == view_.customers;
    for (uint32_t index = threadIdx.x; found && index < view_.queue_count; index += blockDim.x) {
      const SlotQueue queue = view_.queues[index];
      Length length = 0;
      while (length < queue.capacity && occupied(queue.first_slot + length)) ++length;
      state[index] = length;
    }
    __syncthreads();
    return found;
  }

 private:
  [[nodiscard]] EXACTQ_LANES Word* row(uint32_t index) const { return words_ + index * view_.stride; }

  [[nodiscard]] EXACTQ_LANES bool occupied(uint32_t slot) const {
    uint32_t size = 0;
    for (uint32_t index = 0; index < view_.rows; ++index) size += Words::size(row(index)[slot]);
    return size <= view_.customers;
  }

  /// The source's slots go upward and the target's downward, so that each reads an old neighbour.
  EXACTQ_LANES void merge_slots(uint32_t index, const SlotQueue& source, const SlotQueue& target,
                                Length rank) const {
    const bool in_table = index < view_.rows;
    Word* from = row(in_table ? index : 0) + source.first_slot;
    Word* to = row(in_table ? index : 0) + target.first_slot;
    const uint32_t if_full = in_table ? to[target.capacity - 1] : 0;
    const uint32_t if_serving = in_table ? from[rank - 1] : 0;
    const uint32_t tiles = Words::one_tile ? 1 : divide_up(greater(source.capacity, target.capacity), 32U);
    for (uint32_t tile = 0; tile < tiles; ++tile) {
      const uint32_t up = place_ + 32 * tile;
      const uint32_t down = place_ + 32 * (tiles - 1 - tile);
      const bool in_source = in_table && up < source.capacity;
      const bool in_target = in_table && down < target.capacity;
      uint32_t left = 0;
      uint32_t joined = 0;
      if (in_source) left = Words::join(from[up], up + 1 >= rank ? if_full : 0);
      if (in_table && up + 1 < source.capacity) left = Words::meet(left, from[up + 1]);
      if (in_target) joined = Words::meet(to[down], Words::join(down > 0 ? to[down - 1] : 0, if_serving));
      __syncwarp();
      if (in_source) from[up] = Words::join(left, index == source.row ? Words::holding(source, up + 1) : 0);
      if (in_target)
        to[down] = Words::join(joined, index == target.row ? Words::holding(target, down + 1) : 0);
    }
  }

  const ImplicationView& view_;
  Word* words_;
  uint32_t place_;
  uint32_t first_row_;
  uint32_t rows_a_pass_;
};

}  // namespace exactq::cuda
