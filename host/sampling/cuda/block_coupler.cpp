#include "host/sampling/cuda/block_coupler.hpp"

#include <algorithm>
#include <bit>

#include "host/sampling/rounds.hpp"

namespace exactq {
namespace {

// A step costs at most in proportion to a bound's bytes. This many bytes times steps take a
// multiprocessor's resident blocks up to a few tenths of a second; or hundredths, under a watchdog.
size_t longest_work(const CudaTables& tables) { return size_t{1} << (tables.has_watchdog ? 24 : 27); }

/// Slices keep a launch short, and bound the innovation buffers.
uint32_t block_slice_steps(const CudaTables& tables, size_t bytes) {
  return std::bit_floor(std::clamp<size_t>(longest_work(tables) / bytes, 64, 2048));
}

uint64_t wave_of(const CudaTables& tables, BlockShape shape) {
  return tables.resident_blocks(shape.threads, shape.bytes <= tables.shared_limit ? shape.bytes : 0);
}

class BlockCoupler final : public GpuDrawer, Batch {
 public:
  BlockCoupler(const CudaTables& tables, CudaBatch& batch, BlockLaunch launch, BlockShape shape,
               const std::optional<LineView>& line)
      : tables_(tables),
        batch_(batch),
        launch_(std::move(launch)),
        shape_(shape),
        line_(line),
        slice_steps_(block_slice_steps(tables, shape.bytes)),
        wave_(wave_of(tables, shape)),
        doubling_(tables.task, 0.01, 2 * *tables.task.piloted_coupling) {}

  uint64_t draw() override {
    rounds_.clear();
    const uint64_t events = doubling_.couple(*this, batch_.count());
    finish_trajectories();
    return events;
  }

  void time_coupling() override {
    batch_.run_forward(slice_steps_, [&](cuda::Slice slice, bool opens) { run_slice(slice, opens, true); });
  }

 private:
  struct Round {
    uint64_t horizon;
    uint64_t replicas;
  };

  /// A collapsed bound is dropped, and a plain trajectory takes its state on to time 0. The few replicas of
  /// later rounds have furthest to go.
  void finish_trajectories() {
    uint64_t done = 0;
    for (const Round& round : rounds_) {
      const bool spread =
          batch_.spread_for(tables_.chain, line_ ? UINT64_MAX : round.replicas, round.horizon);
      const auto launch = spread ? cuda::launch_spread_trajectories : cuda::launch_trajectories;
      for (; done < round.horizon; done += thread_slice_steps) {
        check(line_ ? cuda::launch_line_trajectories(*line_, batch_.replicas, batch_.count(),
                                                     thread_slice_steps, batch_.cuda_stream())
                    : launch(tables_.chain, batch_.replicas, batch_.count(), thread_slice_steps,
                             batch_.cuda_stream()),
              "finishing trajectories");
        batch_.pace();
      }
    }
  }

  uint64_t run_round(uint64_t horizon) override {
    rounds_.push_back({horizon, batch_.replicas.open_count});
    for (uint64_t last = horizon; last > 0; last = slice_before(last, slice_steps_).first)
      run_slice(slice_before(last, slice_steps_), last == horizon, false);
    batch_.compact();
    return batch_.replicas.open_count;
  }

  uint64_t open_index() override { return batch_.open_index(); }

  void run_slice(cuda::Slice slice, bool opens, bool timing) {
    cuda::BlockRound round = {batch_.replicas,
                              slice,
                              innovations_.reserve<uint32_t>(size_t{batch_.count()} * slice_steps_),
                              slice_steps_,
                              bounds_.reserve<std::byte>(batch_.count() * shape_.bytes),
                              shape_.bytes,
                              tables_.shared_limit,
                              shape_.threads,
                              timing ? 1 : shape_.check_interval,
                              opens,
                              timing};
    check(cuda::launch_innovations(line_ ? line_->alias : tables_.chain.alias, round, batch_.cuda_stream()),
          "generating events");

    // Large bounds go a few waves of resident blocks at a time, so that no launch lasts seconds.
    const size_t longest = longest_work(tables_);
    const size_t wave_work = shape_.bytes * (slice.last - slice.first);
    const size_t most = wave_ * std::max<size_t>(longest / wave_work, 1);
    for (uint32_t left = batch_.replicas.open_count; left > 0;) {
      const size_t blocks = round.replicas.open_count = uint32_t(std::min<size_t>(left, most));
      check(launch_(round, batch_.cuda_stream()), "running a bound");
      batch_.pace(
          divide_up(CudaBatch::launches_between_waits * divide_up(blocks, wave_) * wave_work, longest));
      round.replicas.open += blocks;
      round.innovations += blocks * slice_steps_;
      round.bounds += blocks * shape_.bytes;
      left -= blocks;
    }
  }

  const CudaTables& tables_;
  CudaBatch& batch_;
  BlockLaunch launch_;
  BlockShape shape_;
  std::optional<LineView> line_;
  uint32_t slice_steps_;
  size_t wave_;
  Doubling doubling_;
  std::vector<Round> rounds_;
  DeviceMemory innovations_;
  DeviceMemory bounds_;
};

}  // namespace

GpuSampler couple_in_blocks(const CudaTables& tables, BlockLaunch launch, BlockShape shape,
                            const std::optional<LineView>& line) {
  // Bounds are copied in words of 16 bytes.
  shape.bytes = round_up<size_t>(shape.bytes, 16);
  const auto make = [&tables, launch = std::move(launch), shape, line](CudaBatch& batch, size_t /*spare*/) {
    return std::make_unique<BlockCoupler>(tables, batch, launch, shape, line);
  };
  return {make, shape.bytes + block_slice_steps(tables, shape.bytes) * sizeof(uint32_t),
          wave_of(tables, shape)};
}

}  // namespace exactq
