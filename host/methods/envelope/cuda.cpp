#include "host/methods/envelope/cuda.hpp"

#include "host/chain/memory.hpp"
#include "host/sampling/rounds.hpp"

namespace exactq {
namespace {

class ThreadCoupler final : public GpuDrawer, Batch {
 public:
  ThreadCoupler(const CudaTables& tables, CudaBatch& batch, const std::optional<DominatorView>& dominator,
                size_t spare)
      : tables_(tables),
        batch_(batch),
        dominator_(dominator),
        spare_(spare),
        doubling_(tables.task, 0.1, *tables.task.piloted_coupling) {}

  uint64_t draw() override { return doubling_.couple(*this, batch_.count()); }

  void time_coupling() override {
    batch_.run_forward(thread_slice_steps, [&](cuda::Slice slice, bool opens) {
      cuda::OpenRound round = open_round(batch_.replicas, slice);
      round.opens = opens;
      round.timing = true;
      check(cuda::launch_envelope(tables_.chain, round, batch_.cuda_stream()), "running envelopes");
      batch_.pace();
    });
  }

 private:
  cuda::OpenRound open_round(const cuda::Replicas& group, cuda::Slice slice) {
    return {group,
            slice,
            bounds_.reserve<Length>(size_t{batch_.count()} * 3 * batch_.replicas.width),
            nullptr,
            dominator_.value_or(DominatorView{}),
            dominator_.has_value(),
            false,
            false};
  }

  uint64_t run_round(uint64_t horizon) override {
    // The dominator records a bit a step, so a long round takes its replicas in groups.
    const size_t words = dominator_ ? divide_up<uint64_t>(horizon, 32) : 1;
    require_memory(double(words) * sizeof(uint32_t), spare_, "recording the bounding process",
                   "lower the load, or use `device` cpu");
    const auto most =
        uint32_t(std::min<size_t>(batch_.replicas.open_count, spare_ / (words * sizeof(uint32_t))));
    const bool has_order = !tables_.task.chain->has(Feature::negative_customers);
    const bool spread = batch_.spread_for(tables_.chain, has_order ? most : UINT64_MAX, horizon);
    const auto launch_dominator = spread ? cuda::launch_spread_dominator : cuda::launch_dominator;
    const auto launch_envelope = spread ? cuda::launch_spread_envelope : cuda::launch_envelope;
    auto* fired = fired_.reserve<uint32_t>(words * most);
    for (uint32_t done = 0; done < batch_.replicas.open_count; done += most) {
      cuda::Replicas group = batch_.replicas;
      group.open += done;
      group.open_count = std::min(most, batch_.replicas.open_count - done);
      cuda::OpenRound round = open_round(group, {0, 0});
      round.fired = fired;
      while (dominator_ && round.slice.last < horizon) {
        round.slice = {round.slice.last, std::min(horizon, round.slice.last + thread_slice_steps)};
        check(launch_dominator(round, batch_.cuda_stream()), "running the bounding process");
        batch_.pace();
      }
      for (uint64_t last = horizon; last > 0; last = round.slice.first) {
        round.slice = slice_before(last, thread_slice_steps);
        round.opens = last == horizon;
        check(launch_envelope(tables_.chain, round, batch_.cuda_stream()), "running envelopes");
        batch_.pace();
      }
    }
    batch_.compact();
    return batch_.replicas.open_count;
  }

  uint64_t open_index() override { return batch_.open_index(); }

  const CudaTables& tables_;
  CudaBatch& batch_;
  std::optional<DominatorView> dominator_;
  size_t spare_;
  Doubling doubling_;
  DeviceMemory bounds_;
  DeviceMemory fired_;
};

}  // namespace

GpuSampler couple_in_threads(const CudaTables& tables, const std::optional<DominatorView>& dominator) {
  const auto make = [&tables, dominator](CudaBatch& batch, size_t spare) {
    return std::make_unique<ThreadCoupler>(tables, batch, dominator, spare);
  };
  return {make, 3 * (tables.chain.columns + size_t{1}) * sizeof(Length), 0, dominator.has_value()};
}

GpuSampler methods::envelope::place_on_gpu(const CudaTables& tables, Arena& /*arena*/) {
  return couple_in_threads(tables, std::nullopt);
}

}  // namespace exactq
