// A state of a basic chain that a warp takes through 32 events at once.
//
// Each lane has an event, and decides it in the state that the earlier lanes' changes would leave. They
// repeat that until none changes its mind, which gives what the events would do one by one. The first n lanes
// are right after n turns at most, and a few turns usually do for all.
#pragma once

#include "kernels/common/step.hpp"
#include "kernels/cuda/warp_lanes.cuh"

namespace exactq::cuda {

/// For a block of one warp.
class WarpState {
 public:
  /// A length, and a bit for each lane that would add to it or take from it.
  struct alignas(16) Column {
    Length length;
    uint32_t joiners;
    uint32_t leavers;
    uint32_t removers;
  };

  /// The state after the changes of some lanes.
  struct Seen {
    const Column* columns;
    uint32_t lanes;

    EXACTQ_LANES Length operator[](uint32_t index) const {
      const Column column = columns[index];
      const Length lost = __popc(column.leavers & lanes) + __popc(column.removers & lanes);
      // While lanes disagree, they may take more than there is.
      return greater<Length>(column.length + __popc(column.joiners & lanes), lost) - lost;
    }
  };

  EXACTQ_LANES WarpState(Column* columns, uint32_t width) : columns_(columns), width_(width) {}

  EXACTQ_LANES void load(const Length* row) const {
    for (uint32_t index = threadIdx.x; index < width_; index += 32) columns_[index] = {row[index], 0, 0, 0};
    __syncwarp();
  }
  template <class Row>
  EXACTQ_LANES void store(Row row) const {
    for (uint32_t index = threadIdx.x; index < width_; index += 32) row[index] = columns_[index].length;
    __syncwarp();
  }
  [[nodiscard]] EXACTQ_LANES Strided<Length> lengths() const {
    return {&columns_->length, sizeof(Column) / sizeof(Length)};
  }

  /// `decide(state)` gives the Change of the lane's event, if it is `real`. Once that is settled,
  /// `use(change, before, after)` may look at the states around it.
  template <class Decide, class Use>
  EXACTQ_LANES void take(bool real, Decide decide, Use use) const {
    const uint32_t own = 1U << threadIdx.x;
    const Seen before = {columns_, own - 1};
    Change change{};
    Marks believed = {nobody, nobody};
    for (;;) {
      if (real) change = decide(before);
      const Marks found = marks_of(change);
      const bool differs = found.source != believed.source || found.target != believed.target;
      if (__any_sync(all_lanes, differs) == 0) break;
      __syncwarp();
      if (differs) {
        flip(believed, own);
        flip(found, own);
      }
      believed = found;
      __syncwarp();
    }
    use(change, before, Seen{columns_, before.lanes | own});
    __syncwarp();
    flip(believed, own);
    atomicSub(&columns_[change.from].length, change.taken);
    atomicAdd(&columns_[change.to].length, change.given);
    __syncwarp();
  }

  template <class Choose>
  EXACTQ_LANES void step(const ChainView& chain, const Event& event, bool real, Choose choose) const {
    take(real, [&](Seen x) { return foresee(chain, event, x, choose); }, [](const Change&, Seen, Seen) {});
  }

 private:
  /// The words in which a change has its bit, or `nobody`.
  struct Marks {
    uint32_t source;
    uint32_t target;
  };

  static EXACTQ_LANES Marks marks_of(const Change& change) {
    return {change.taken == 0 ? nobody : 4 * change.from + 2,
            change.given == 0 ? nobody : 4 * change.to + 2 - change.given};
  }

  EXACTQ_LANES void flip(Marks marks, uint32_t bit) const {
    if (marks.source != nobody) atomicXor(&columns_->length + marks.source, bit);
    if (marks.target != nobody) atomicXor(&columns_->length + marks.target, bit);
  }

  Column* columns_;
  uint32_t width_;
};

}  // namespace exactq::cuda
