// The implication bound for a block. kernels/common/implication_layout.hpp explains the table.
//
// Down the rows, a warp takes a tile of slots from each of several rows at once. A row is only ever one
// warp's, so a warp barrier orders its reads before its writes. The layout has a tile of padding after each
// row, and whole warps of rows unless a lane takes a run of slots.
//
// A slot that is not in use holds all ones, as what cannot be implies everything. A step leaves it so, and
// reads it rightly when a slot passes to its queue.
#pragma once

#include "kernels/cuda/count_steps.cuh"
#include "kernels/cuda/unary_steps.cuh"

namespace exactq::cuda {

template <class Steps>
class LeastStates {
  using Word = typename Steps::Word;
  static constexpr size_t margin = ImplicationView::margin / sizeof(Word);

 public:
  using Plan = typename Steps::Plan;

  EXACTQ_LANES LeastStates(const ImplicationView& view, std::byte* memory)
      : view_(view), words_(reinterpret_cast<Word*>(memory) + margin), steps_(view, words_) {}

  EXACTQ_LANES void reset() const {
    clear_bound(words_ - margin, view_.bytes());
    for (uint32_t index = threadIdx.x; index < view_.queue_count; index += blockDim.x) {
      const SlotQueue queue = view_.queues[index];
      for (uint32_t place = 0; place < queue.capacity; ++place)
        row(queue.row)[queue.first_slot + place] = Steps::holding(queue, place + 1);
    }
    __syncthreads();
  }

  [[nodiscard]] EXACTQ_LANES Plan plan(uint32_t from, uint32_t to, Length rank) const {
    return steps_.plan(view_.queues[from], view_.queues[to], rank, false);
  }
  [[nodiscard]] EXACTQ_LANES Plan plan(const TableMove& move) const {
    SlotQueue source = view_.queues[move.from];
    SlotQueue target = view_.queues[move.to];
    source.capacity = move.source_slots;
    target.capacity = move.target_slots + move.passes;
    return steps_.plan(source, target, move.rank, move.passes != 0);
  }
  [[nodiscard]] EXACTQ_LANES bool fits_one_pass() const { return steps_.fits_one_pass(); }
  EXACTQ_LANES void step(const Plan& plan, bool one_pass = false) const { steps_.step(plan, one_pass); }

  /// Whether no more slots can be taken than there are `customers`. If so, calls `use(queue, length)`. Before
  /// that it calls `strike(slot)` on those that cannot be. `possible` is a word of shared memory.
  template <class Use, class Strike>
  [[nodiscard]] EXACTQ_LANES bool collapsed(Length customers, uint32_t& possible, Use use,
                                            Strike strike) const {
    if (threadIdx.x == 0) possible = 0;
    __syncthreads();
    uint32_t count = 0;
#pragma unroll 1
    for (uint32_t slot = threadIdx.x; slot < view_.slots; slot += blockDim.x) {
      const bool fits = size(slot) <= customers;
      count += fits;
      if (!fits) strike(slot);
    }
    count = warp_sum(count);
    if (threadIdx.x % 32 == 0) atomicAdd(&possible, count);
    __syncthreads();
    const bool found = possible == customers;
    for (uint32_t index = threadIdx.x; found && index < view_.queue_count; index += blockDim.x) {
      const SlotQueue queue = view_.queues[index];
      use(index, count_leading(queue.capacity,
                               [&](uint32_t place) { return size(queue.first_slot + place) <= customers; }));
    }
    __syncthreads();
    return found;
  }

  EXACTQ_LANES void retire(uint32_t slot) const {
    for (uint32_t index = 0; index < view_.rows; ++index) row(index)[slot] = unused;
  }

  /// For a whole warp: the slots that do not imply so many customers in a queue.
  [[nodiscard]] EXACTQ_LANES uint32_t slots_without(const SlotQueue& queue, Length length) const {
    const Word* words = row(queue.row);
    uint32_t count = 0;
#pragma unroll 1
    for (uint32_t slot = threadIdx.x % 32; slot < view_.slots; slot += 32)
      count += !Steps::holds(words[slot], queue, length);
    return warp_sum(count);
  }

  /// Takes the `first` of a queue's `slots` out of the table, and out of the least state of every slot that
  /// `is_used`.
  template <class IsUsed>
  EXACTQ_LANES void trim(const SlotQueue& queue, Length slots, Length first, IsUsed is_used) const {
#pragma unroll 1
    for (uint32_t slot = threadIdx.x; slot < view_.slots; slot += blockDim.x)
      if (Word& word = row(queue.row)[slot]; is_used(slot)) word = Steps::shortened(word, queue, first);
    __syncthreads();
    // Lower places go first, so that none is overwritten before it has been read.
#pragma unroll 1
    for (uint32_t done = 0; done < slots * view_.rows; done += blockDim.x) {
      const uint32_t place = (done + threadIdx.x) / view_.rows;
      Word* word = row((done + threadIdx.x) % view_.rows) + queue.first_slot + place;
      const Word moved = place + first < slots ? word[first] : unused;
      __syncthreads();
      if (place < slots) *word = moved;
    }
    __syncthreads();
  }

 private:
  static constexpr Word unused = Word(~0U);

  [[nodiscard]] EXACTQ_LANES Word* row(uint32_t index) const { return words_ + index * view_.stride; }

  [[nodiscard]] EXACTQ_LANES uint32_t size(uint32_t slot) const {
    uint32_t total = 0;
    for (uint32_t index = 0; index < view_.rows; ++index) total += Steps::size(row(index)[slot]);
    return total;
  }

  const ImplicationView& view_;
  Word* words_;
  Steps steps_;
};

}  // namespace exactq::cuda
