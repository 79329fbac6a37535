// The implication bound for a block. kernels/common/implication_layout.hpp explains the table.
//
// Down the rows, a warp takes a tile of slots from each of several rows at once. A row is only ever one
// warp's, so a warp barrier orders its reads before its writes. The layout has a tile of padding after each
// row, and whole warps of rows unless a lane takes a run of slots.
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
    return steps_.plan(view_.queues[from], view_.queues[to], rank);
  }
  [[nodiscard]] EXACTQ_LANES bool fits_one_pass() const { return steps_.fits_one_pass(); }
  EXACTQ_LANES void step(const Plan& plan, bool one_pass = false) const { steps_.step(plan, one_pass); }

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
    for (uint32_t index = 0; index < view_.rows; ++index) size += Steps::size(row(index)[slot]);
    return size <= view_.customers;
  }

  const ImplicationView& view_;
  Word* words_;
  Steps steps_;
};

}  // namespace exactq::cuda
