#include "host/sampling/cuda/engine.hpp"

#include <algorithm>

#include "host/sampling/cuda/batch.hpp"

namespace exactq {
namespace {

constexpr size_t streams_a_gpu = 2;
constexpr uint64_t virtual_batch = 64;
constexpr uint64_t largest_batch = 1 << 22;

class CudaEngine final : public Engine {
 public:
  CudaEngine(std::shared_ptr<const CudaTables> tables, size_t budget)
      : tables_(std::move(tables)),
        task_(tables_->task),
        batch_(std::make_unique<CudaBatch>(*tables_, budget / 2)),
        doubling_(task_, tables_->block_method ? 0.01 : 0.1),
        capacity_(std::clamp<uint64_t>(budget / (tables_->dominator ? 2 : 1) / batch_->replica_bytes(), 1,
                                       largest_batch)) {}

  ~CudaEngine() override {
    on_another_thread([this] {
      static_cast<void>(cudaSetDevice(tables_->gpu));
      batch_.reset();
    });
  }

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    check(cudaSetDevice(tables_->gpu), "starting");
    Payload payload;
    std::vector<Tally> total(ranges.size() * task_.measurement.rules.size(), Tally::none());
    for (uint64_t next = ranges.front().first; next < ranges.back().end();) {
      const Range part = {next, std::min(capacity_, ranges.back().end() - next)};
      try {
        run_batch(part, ranges, stop, payload, total);
        next = part.end();
      } catch (const DeviceMemoryError&) {
        if (capacity_ == 1) throw;
        batch_->release_memory();
        capacity_ = divide_up<uint64_t>(part.count, 2);
      }
    }
    return task_.yield == Yield::tallies ? to_payload(total) : payload;
  }

  /// Enough to give every processor a few dozen warps.
  [[nodiscard]] uint64_t efficient_count() const override {
    if (tables_->is_virtual) return std::min(capacity_, virtual_batch);
    const bool by_thread = !tables_->block_method || task_.yield == Yield::tallies;
    return std::min<uint64_t>(capacity_, tables_->processors * (by_thread ? 256 : 32));
  }

 private:
  void run_batch(Range range, std::span<const Range> summed, const StopFlag& stop, Payload& payload,
                 std::vector<Tally>& total) {
    batch_->begin(range, stop);
    if (task_.yield == Yield::coupling_times) {
      batch_->run_forward();
      batch_->append_coupling_times(payload, effort);
      return;
    }
    if (tables_->product_form) {
      batch_->draw_product_form();
    } else {
      effort.events += doubling_.couple(*batch_, range.count);
      batch_->finish_trajectories();
    }
    if (task_.yield == Yield::samples) {
      batch_->append_samples(payload, effort);
    } else if (!total.empty()) {
      add_tallies(total, batch_->tally(summed, effort));
    }
  }

  std::shared_ptr<const CudaTables> tables_;
  const Task& task_;
  std::unique_ptr<CudaBatch> batch_;
  Doubling doubling_;
  uint64_t capacity_;
};

}  // namespace

Engines cuda_engines(const Task& task, int gpu) {
  return on_another_thread([&] {
    const auto tables = std::make_shared<const CudaTables>(task, gpu);
    const bool room_for_all =
        !tables->block_method || 2 * streams_a_gpu * tables->block_method->bytes <= tables->budget;
    Engines engines(room_for_all ? streams_a_gpu : 1);
    for (auto& engine : engines)
      engine = std::make_unique<CudaEngine>(tables, tables->budget / engines.size());
    return engines;
  });
}

}  // namespace exactq
