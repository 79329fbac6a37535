// The implication bound's step where every length is a run of ones within a word, so that min and max
// are AND and OR. Along the rows a thread takes four slots; least_states.cuh says how it goes down them.
#pragma once

#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

/// `Run` is the view's.
template <uint32_t Run>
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
  static EXACTQ_LANES bool holds(Word word, const SlotQueue& queue, Length length) {
    return (word & 1U << (queue.shift + length - 1)) != 0;
  }
  static EXACTQ_LANES Word shortened(Word word, const SlotQueue& queue, Length amount) {
    const Word field = holding(queue, queue.capacity);
    return (word & ~field) | (Word(uint64_t{word & field} >> amount) & field);
  }

  EXACTQ_LANES UnarySteps(const ImplicationView& view, Word* words)
      : bytes_(reinterpret_cast<char*>(words) - margin),
        row_bytes_(view.stride * word_bytes),
        slot_bytes_(view.slots * word_bytes),
        table_end_(margin + view.rows * row_bytes_),
        first_row_(margin + threadIdx.x / (view.tile / Run) * row_bytes_),
        rows_past_warp_(threadIdx.x % 32 / (view.tile / Run) * row_bytes_),
        pass_bytes_(blockDim.x / (view.tile / Run) * row_bytes_),
        place_(threadIdx.x % (view.tile / Run) * Run),
        fits_one_pass_(view.slots <= 4 * blockDim.x &&
                       round_up(view.rows * view.tile / Run, 32U) == blockDim.x) {}

  [[nodiscard]] EXACTQ_LANES Plan plan(const SlotQueue& source, const SlotQueue& target, Length rank,
                                       bool /*passes*/) const {
    return {
        {margin + source.row * row_bytes_, margin + target.row * row_bytes_, source.shift + rank - 1,
         target.shift + target.capacity - 1},
        {holding(source, source.capacity), 1U << target.shift},
        {source.first_slot * word_bytes, target.first_slot * word_bytes,
         (source.first_slot + rank - 1) * word_bytes, (target.first_slot + target.capacity - 1) * word_bytes},
        {source.capacity - 1, target.capacity - 1, rank - 1, 1U << source.shift}};
  }

  /// Whether the block's threads cover the table both ways, with no warp to spare down the rows.
  [[nodiscard]] EXACTQ_LANES bool fits_one_pass() const { return fits_one_pass_; }

  /// The caller's `one_pass` is a constant, which spares the loops.
  EXACTQ_LANES void step(const Plan& plan, bool one_pass) const {
#pragma unroll 1
    for (uint32_t slots = threadIdx.x * sizeof(Quad); slots < slot_bytes_;
         slots += blockDim.x * sizeof(Quad)) {
      move_customer(plan, slots);
      if (one_pass) break;
    }
    __syncthreads();
#pragma unroll 1
    for (uint32_t row = first_row_; one_pass || row < table_end_ + (Run > 1 ? rows_past_warp_ : 0);
         row += pass_bytes_) {
      merge_slots(plan, row);
      if (one_pass) break;
    }
    __syncthreads();
  }

 private:
  struct alignas(16) Quad {
    Word of[4];
  };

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

  EXACTQ_LANES void move_customer(const Plan& plan, uint32_t slots) const {
    Quad here = at<Quad>(plan.test.source_row + slots);
    Quad there = at<Quad>(plan.test.target_row + slots);
    Word moved[4];
    for (int k = 0; k < 4; ++k) {
      moved[k] = logic<A & ~B & C>(here.of[k] >> plan.test.serving_bit, there.of[k] >> plan.test.full_bit, 1);
      const Word left = (here.of[k] & plan.move.source_field) >> moved[k];
      here.of[k] = logic<(A & C) | (B & ~C)>(left, here.of[k], plan.move.source_field);
    }
    at<Quad>(plan.test.source_row + slots) = here;
    there = at<Quad>(plan.test.target_row + slots);  // Read again, as the rows may be the same.
    // Adding the unit carries into the first zero of the run.
    for (int k = 0; k < 4; ++k) there.of[k] |= there.of[k] + moved[k] * plan.move.target_unit;
    at<Quad>(plan.test.target_row + slots) = there;
  }

  /// Lanes past a queue's slots read its row's other slots or padding, and write nothing.
  EXACTQ_LANES void merge_slots(const Plan& plan, uint32_t row) const {
    // A lane past the last row reads its warp's first.
    const bool has_row = Run == 1 || row < table_end_;
    const uint32_t start = has_row ? row : row - rows_past_warp_;
    Word* from = &at(start + place_ * word_bytes + plan.slot.source);
    Word* to = &at(start + place_ * word_bytes + plan.slot.target);
    const Word if_full = at(start + plan.slot.full);
    const Word if_serving = at(start + plan.slot.serving);
    const Word source_unit = row == plan.test.source_row ? plan.span.source_unit : 0;
    const Word target_unit = row == plan.test.target_row ? plan.move.target_unit : 0;
    Word left[Run];
    Word joined[Run];
#pragma unroll
    for (int k = 0; k < int(Run); ++k) {
      const uint32_t place = place_ + k;
      const Word own = (2U << place) - 1;
      const Word above = from[k + 1];
      const Word below = to[k - 1];
      left[k] = logic<(A | B) & C>(from[k], place >= plan.span.first_serving ? if_full : 0,
                                   place == plan.span.source_last ? ~0U : above) |
                own * source_unit;
      const Word if_joined =
          k > 0 ? below | if_serving : logic<(A & B) | C>(below, place > 0 ? ~0U : 0, if_serving);
      joined[k] = logic<(A & B) | C>(to[k], if_joined, own * target_unit);
    }
    __syncwarp();
    const uint32_t place = has_row ? place_ : 32;
#pragma unroll
    for (uint32_t k = 0; k < Run; ++k) {
      if (place + k <= plan.span.source_last) from[k] = left[k];
      if (place + k <= plan.span.target_last) to[k] = joined[k];
    }
  }

  char* bytes_;
  uint32_t row_bytes_;
  uint32_t slot_bytes_;
  uint32_t table_end_;
  uint32_t first_row_;
  uint32_t rows_past_warp_;  ///< In bytes, from the row of its warp's first lane.
  uint32_t pass_bytes_;
  uint32_t place_;
  bool fits_one_pass_;
};

}  // namespace exactq::cuda
