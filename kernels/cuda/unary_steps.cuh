// The implication bound's step where every length is a run of ones within a word, so that min and max
// are AND and OR. Along the rows a thread takes four slots; least_states.cuh says how it goes down them.
#pragma once

#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

class UnarySteps {
 public:
  using Word = uint32_t;

  /// All that a step needs of its event. Places are in bytes, and rows count from the margin's start.
  struct Plan {
    struct alignas(16) {
      uint32_t source_row, target_row, serving_bit, full_bit;  ///< The bits by number.
    } test;
    struct alignas(16) {
      uint32_t source_field, target_unit;
    } move;
    struct alignas(16) {
      uint32_t source, target, serving, full;
    } slot;
    struct alignas(16) {
      uint32_t source_last, target_last, first_serving, source_unit;
    } span;
  };

  static EXACTQ_LANES uint32_t size(Word word) { return __popc(word); }
  static EXACTQ_LANES Word holding(const SlotQueue& queue, Length length) {
    return ~0U >> (32 - length) << queue.shift;
  }

  EXACTQ_LANES UnarySteps(const ImplicationView& view, Word* words)
      : bytes_(reinterpret_cast<char*>(words) - margin),
        row_bytes_(view.stride * word_bytes),
        slot_bytes_(view.slots * word_bytes),
        table_end_(margin + view.rows * row_bytes_),
        first_row_(margin + threadIdx.x / view.tile * row_bytes_),
        pass_bytes_(blockDim.x / view.tile * row_bytes_),
        place_(threadIdx.x & (view.tile - 1)) {}

  [[nodiscard]] EXACTQ_LANES Plan plan(const SlotQueue& source, const SlotQueue& target, Length rank) const {
    return {
        {margin + source.row * row_bytes_, margin + target.row * row_bytes_, source.shift + rank - 1,
         target.shift + target.capacity - 1},
        {holding(source, source.capacity), 1U << target.shift},
        {source.first_slot * word_bytes, target.first_slot * word_bytes,
         (source.first_slot + rank - 1) * word_bytes, (target.first_slot + target.capacity - 1) * word_bytes},
        {source.capacity - 1, target.capacity - 1, rank - 1, 1U << source.shift}};
  }

  EXACTQ_LANES void step(const Plan& plan) const {
    move_customer(plan);
    __syncthreads();
    merge_slots(plan);
    __syncthreads();
  }

 private:
  static constexpr uint32_t word_bytes = sizeof(Word);
  static constexpr uint32_t margin = ImplicationView::margin;
  // The truth tables of the three inputs to `logic`.
  static constexpr uint32_t A = 0xF0, B = 0xCC, C = 0xAA;

  /// Any bitwise function of three words is one instruction.
  template <uint32_t Table>
  static EXACTQ_LANES Word logic(Word a, Word b, Word c) {
    Word result = 0;
    asm("lop3.b32 %0, %1, %2, %3, %4;" : "=r"(result) : "r"(a), "r"(b), "r"(c), "n"(Table & 0xFF));
    return result;
  }

  template <class T = Word>
  [[nodiscard]] EXACTQ_LANES T& at(uint32_t offset) const {
    return *reinterpret_cast<T*>(bytes_ + offset);
  }

  EXACTQ_LANES void move_customer(const Plan& plan) const {
    struct alignas(16) Quad {
      Word of[4];
    };
#pragma unroll 1
    for (uint32_t slots = threadIdx.x * sizeof(Quad); slots < slot_bytes_;
         slots += blockDim.x * sizeof(Quad)) {
      Quad here = at<Quad>(plan.test.source_row + slots);
      Quad there = at<Quad>(plan.test.target_row + slots);
      Word moved[4];
      for (int k = 0; k < 4; ++k) {
        moved[k] =
            logic<A & ~B & C>(here.of[k] >> plan.test.serving_bit, there.of[k] >> plan.test.full_bit, 1);
        const Word left = (here.of[k] & plan.move.source_field) >> moved[k];
        here.of[k] = logic<(A & C) | (B & ~C)>(left, here.of[k], plan.move.source_field);
      }
      at<Quad>(plan.test.source_row + slots) = here;
      there = at<Quad>(plan.test.target_row + slots);  // Read again, as the rows may be the same.
      // Adding the unit carries into the first zero of the run.
      for (int k = 0; k < 4; ++k) there.of[k] |= there.of[k] + moved[k] * plan.move.target_unit;
      at<Quad>(plan.test.target_row + slots) = there;
    }
  }

  /// Lanes past a queue's slots read its row's other slots or padding, and write nothing.
  EXACTQ_LANES void merge_slots(const Plan& plan) const {
    const Word serving = place_ >= plan.span.first_serving ? ~0U : 0;
    const Word none_above = place_ == plan.span.source_last ? ~0U : 0;
    const Word some_below = place_ > 0 ? ~0U : 0;
    const Word own = (2U << place_) - 1;
#pragma unroll 1
    for (uint32_t row = first_row_; row < table_end_; row += pass_bytes_) {
      Word* from = &at(row + place_ * word_bytes + plan.slot.source);
      Word* to = &at(row + place_ * word_bytes + plan.slot.target);
      const Word if_blocked = logic<A | (B & C)>(*from, at(row + plan.slot.full), serving);
      const Word left = logic<A&(B | C)>(if_blocked, from[1], none_above) |
                        (row == plan.test.source_row ? own * plan.span.source_unit : 0);
      const Word if_joined = logic<(A & B) | C>(to[-1], some_below, at(row + plan.slot.serving));
      const Word joined =
          logic<(A & B) | C>(*to, if_joined, row == plan.test.target_row ? own * plan.move.target_unit : 0);
      __syncwarp();
      if (place_ <= plan.span.source_last) *from = left;
      if (place_ <= plan.span.target_last) *to = joined;
    }
  }

  char* bytes_;
  uint32_t row_bytes_;
  uint32_t slot_bytes_;
  uint32_t table_end_;
  uint32_t first_row_;
  uint32_t pass_bytes_;
  uint32_t place_;
};

}  // namespace exactq::cuda
