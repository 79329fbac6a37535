// Early decisions for a block's implication bound. docs/methods.md gives the argument.
#pragma once

#include "kernels/cuda/least_states.cuh"

namespace exactq::cuda {

/// Each queue's least and greatest length. They follow the events as two plain trajectories do.
class Spans {
 public:
  EXACTQ_LANES Spans(const ImplicationView& view, std::byte* memory)
      : view_(view), spans_(reinterpret_cast<QueueSpan*>(memory + view.spans_offset())) {}

  EXACTQ_LANES void reset() const {
    for (uint32_t queue = threadIdx.x; queue <= view_.queue_count; queue += blockDim.x)
      spans_[queue] = {0, queue < view_.queue_count ? view_.queues[queue].capacity : view_.customers, 0, 0};
    __syncthreads();
  }

  /// Those who are not among the least lengths.
  [[nodiscard]] EXACTQ_LANES Length& customers() const { return spans_[view_.queue_count].greatest; }
  [[nodiscard]] EXACTQ_LANES Length least(uint32_t queue) const { return spans_[queue].least; }

  /// A warp takes an event a lane, the first lane's first; one that is not `real` must still be a valid
  /// event. Returns whether the lane's event moves a customer at some lengths and not at others, and then
  /// sets `move`.
  ///
  /// Each lane works out the lengths that it meets from the moves that the earlier lanes believe in, until
  /// none changes its mind. The first n are right after n turns at most, and a few turns usually do for all.
  EXACTQ_LANES bool follow(const Event& event, bool real, TableMove& move) const {
    const uint32_t own = 1U << threadIdx.x;
    QueueSpan& from = spans_[event.from];
    QueueSpan& to = spans_[event.to];
    atomicOr(&from.leavers, own);
    atomicOr(&to.joiners, own);
    __syncwarp();
    const QueueSpan source = before(from, own);
    const QueueSpan target = before(to, own);
    const auto rank = real ? int32_t(event.rank) : INT32_MAX;
    const auto capacity = int32_t(view_.queues[event.to].capacity);
    uint32_t low_moves = 0;
    uint32_t high_moves = 0;
    Ends here{};
    Ends there{};
    for (bool settled = false; !settled;) {
      here = ends_of(source, low_moves, high_moves);
      there = ends_of(target, low_moves, high_moves);
      const uint32_t low = __ballot_sync(all_lanes, here.low >= rank && there.low < capacity);
      const uint32_t high = __ballot_sync(all_lanes, here.high >= rank && there.high < capacity);
      settled = low == low_moves && high == high_moves;
      low_moves = low;
      high_moves = high;
    }
    __syncwarp();
    const uint32_t low = (low_moves & own) != 0;
    const uint32_t high = (high_moves & own) != 0;
    atomicSub(&from.least, low);
    atomicAdd(&to.least, low);
    atomicSub(&from.greatest, high);
    atomicAdd(&to.greatest, high);
    atomicAnd(&from.leavers, 0U);
    atomicAnd(&to.joiners, 0U);

    const bool serves = here.low >= rank;
    const bool has_room = there.high < capacity;
    // A source that is sure to serve gives a customer for certain, and gets it back if the target was full.
    move = serves ? TableMove{event.to, event.from, there.slots(), there.slots(), here.slots(), 1}
                  : TableMove{event.from,   event.to,      Length(rank - here.low),
                              here.slots(), there.slots(), has_room};
    return here.high >= rank && there.low < capacity && !(serves && has_room);
  }

  /// Of a slot that implies more customers than there are.
  EXACTQ_LANES void strike(uint32_t slot) const {
    const uint32_t queue = view_.queue_of_slot[slot];
    atomicMin(&spans_[queue].greatest, spans_[queue].least + slot - view_.queues[queue].first_slot);
  }

  /// A slot is full if its being empty would leave the customers too few. The empty ones must be retired.
  template <class Table>
  EXACTQ_LANES void decide_full_slots(const Table& table) const {
    const Length in_doubt = customers();
    bool any = false;
#pragma unroll 1
    for (uint32_t index = threadIdx.x / 32; index < view_.queue_count; index += blockDim.x / 32) {
      const SlotQueue queue = view_.queues[index];
      const Length full =
          gallop(slots(index), [&](Length length) { return table.slots_without(queue, length) < in_doubt; });
      if (full != 0 && threadIdx.x % 32 == 0) spans_[index].joiners = full;
      any |= full != 0;
    }
    if (__syncthreads_or(any) == 0) return;
#pragma unroll 1
    for (uint32_t first = 0; first < view_.queue_count; first += 32) {
      const uint32_t own = first + threadIdx.x % 32;
      for (uint32_t left = __ballot_sync(all_lanes, own < view_.queue_count && spans_[own].joiners != 0);
           left != 0; left &= left - 1)
        fill(table, first + __ffs(int(left)) - 1);
    }
    __syncthreads();
  }

 private:
  /// While the lanes disagree, these may be negative.
  struct Ends {
    int32_t low;
    int32_t high;

    [[nodiscard]] EXACTQ_LANES Length slots() const { return high - low; }
  };

  static EXACTQ_LANES QueueSpan before(QueueSpan span, uint32_t own) {
    return {span.least, span.greatest, span.leavers & (own - 1), span.joiners & (own - 1)};
  }

  static EXACTQ_LANES Ends ends_of(const QueueSpan& span, uint32_t low_moves, uint32_t high_moves) {
    return {int32_t(span.least) + __popc(span.joiners & low_moves) - __popc(span.leavers & low_moves),
            int32_t(span.greatest) + __popc(span.joiners & high_moves) - __popc(span.leavers & high_moves)};
  }

  [[nodiscard]] EXACTQ_LANES Length slots(uint32_t queue) const {
    return spans_[queue].greatest - spans_[queue].least;
  }

  template <class Table>
  EXACTQ_LANES void fill(const Table& table, uint32_t queue) const {
    const Length full = spans_[queue].joiners;
    table.trim(view_.queues[queue], slots(queue), full, [&](uint32_t slot) {
      const uint32_t owner = view_.queue_of_slot[slot];
      return slot - view_.queues[owner].first_slot < slots(owner);
    });
    if (threadIdx.x == 0) {
      spans_[queue].least += full;
      spans_[queue].joiners = 0;
      customers() -= full;
    }
    __syncthreads();
  }

  const ImplicationView& view_;
  QueueSpan* spans_;
};

}  // namespace exactq::cuda
