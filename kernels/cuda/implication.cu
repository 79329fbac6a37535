// The implication bound, alone and as the stages of the cascade.
#include "kernels/common/global_memory.hpp"
#include "kernels/cuda/spans.cuh"

namespace exactq::cuda {

EXACTQ_LANES uint32_t& possible_slots() {
  __shared__ uint32_t count;
  return count;
}

struct ImplicationRun {
  ImplicationView table;
  bool decides_early;
};

template <class Steps>
class Implication {
 public:
  using View = ImplicationRun;

  EXACTQ_LANES Implication(const ChainView& chain, const View& view, std::byte* memory)
      : events_(chain.events), view_(view), table_(view.table, memory), spans_(view.table, memory) {}

  EXACTQ_LANES void reset() const {
    table_.reset();
    spans_.reset();
  }

  /// Takes `count` events, the last first. The first warp follows 32 at once, and plans a step of the table
  /// for those that need one, so that no step waits for global memory.
  EXACTQ_LANES void advance(const uint32_t* ids, int32_t count) const {
    // An odd number of quads a plan keeps the lanes that write them on different banks.
    union Padded {
      typename Steps::Plan plan;
      uint4 quads[sizeof(plan) / sizeof(uint4) | 1];
    };
    __shared__ Padded plans[32];
    static_assert(sizeof plans < static_shared_bytes);
    for (; count > 0; count -= 32) {
      bool doubtful = false;
      if (threadIdx.x < 32) {
        const int32_t place = count - 1 - int32_t(threadIdx.x);
        TableMove move{};
        doubtful = spans_.follow(events_[__ldg(ids + greater(place, 0))], place >= 0, move);
        const uint32_t earlier = __ballot_sync(all_lanes, doubtful) & ((1U << threadIdx.x) - 1);
        if (doubtful) plans[__popc(earlier)].plan = table_.plan(move);
      }
      const int32_t planned = __syncthreads_count(doubtful);
      const auto take_all = [&](bool one_pass) {
#pragma unroll 1
        for (const Padded* next = plans; next != plans + planned; ++next)
          table_.step(typename Steps::Plan(next->plan), one_pass);
      };
      table_.fits_one_pass() ? take_all(true) : take_all(false);
    }
  }

  EXACTQ_LANES bool collapsed(Length* state) const {
    const bool found = table_.collapsed(
        spans_.customers(), possible_slots(),
        [&](uint32_t queue, Length length) { state[queue] = spans_.least(queue) + length; },
        [&](uint32_t slot) {
          if (!view_.decides_early) return;
          spans_.strike(slot);
          table_.retire(slot);
        });
    if (!found && view_.decides_early) spans_.decide_full_slots(table_);
    return found;
  }

 private:
  const Event* events_;
  const View& view_;
  LeastStates<Steps> table_;
  Spans spans_;
};

class Cascade {
 public:
  using View = CascadeView;

  EXACTQ_LANES Cascade(const ChainView& chain, const View& view, std::byte* memory)
      : chain_(chain), view_(view), stage_(reinterpret_cast<uint32_t*>(memory)), known_(stage_ + 1) {}

  EXACTQ_LANES void reset() const {
    clear_bound(stage_, view_.bytes);
    with_table(0, [](const auto& table) { table.reset(); });
  }

  EXACTQ_LANES void step(const Event& event, const Stream& /*stream*/, uint64_t /*time*/) const {
    Change change{};
    const StageMove move = cascade_event(chain_, view_, event, *stage_, known_, change);
    if (move.from != nobody) {
      with_table(*stage_, [&](const auto& table) { table.step(table.plan(move.from, move.to, move.rank)); });
    } else if (change.taken != 0) {
      __syncthreads();
      if (threadIdx.x == 0) commit(change, known_);
      __syncthreads();
    }
  }

  EXACTQ_LANES bool collapsed(Length* state) const {
    for (uint32_t stage = *stage_;;) {
      bool found = false;
      with_table(stage, [&](const auto& table) {
        const Strided<Length> lengths = {known_ + view_.class_of_stage[stage], view_.classes};
        found = table.collapsed(
            view_.bounds[stage].customers, possible_slots(),
            [&](uint32_t queue, Length length) { lengths[queue] = length; }, [](uint32_t /*slot*/) {});
      });
      if (!found) return false;
      if (++stage == view_.classes) break;
      if (threadIdx.x == 0) *stage_ = stage;
      with_table(stage, [](const auto& table) { table.reset(); });
    }
    for (uint32_t column = threadIdx.x; column < chain_.columns; column += blockDim.x)
      state[column] = known_[column];
    return true;
  }

 private:
  template <class Use>
  EXACTQ_LANES void with_table(uint32_t stage, Use use) const {
    ImplicationView bound = view_.bounds[stage];
    bound.queues = in_global_memory(bound.queues);
    std::byte* memory = reinterpret_cast<std::byte*>(stage_) + view_.table_offset;
    if (bound.packing == Packing::unary) {
      use(LeastStates<UnarySteps<1>>(bound, memory));
    } else {
      use(LeastStates<CountSteps>(bound, memory));
    }
  }

  const ChainView& chain_;
  const View& view_;
  uint32_t* stage_;
  Length* known_;
};

cudaError_t launch_implication(const ChainView& chain, const ImplicationView& view, const BlockRound& round,
                               cudaStream_t cuda_stream) {
  const ImplicationRun run = {view, !round.timing};
  if (view.packing != Packing::unary)
    return launch_bound<Implication<CountSteps>>(chain, run, round, cuda_stream);
  if (view.run == 1) return launch_bound<Implication<UnarySteps<1>>>(chain, run, round, cuda_stream);
  if (view.run == 3) return launch_bound<Implication<UnarySteps<3>>>(chain, run, round, cuda_stream);
  return launch_bound<Implication<UnarySteps<5>>>(chain, run, round, cuda_stream);
}

cudaError_t launch_cascade(const ChainView& chain, const CascadeView& view, const BlockRound& round,
                           cudaStream_t cuda_stream) {
  return launch_bound<Cascade>(chain, view, round, cuda_stream);
}

}  // namespace exactq::cuda
