#include "host/sampling/cuda/engine.hpp"

#include <algorithm>

#include "host/sampling/cuda/copies.hpp"
#include "host/sampling/cuda/observer.hpp"

namespace exactq {
namespace {

constexpr size_t engines_a_gpu = 2;
constexpr uint64_t virtual_batch = 64;
constexpr uint64_t largest_batch = 1 << 22;

size_t replica_bytes(const CudaTables& tables) {
  return (tables.task.row_words() + size_t{1}) * sizeof(Length) + 64 + tables.sampler.replica_bytes +
         (tables.task.follows_copies() ? GpuCopies::replica_bytes(tables)
                                       : GpuObserver::replica_bytes(tables));
}

/// All that holds device memory for one CUDA stream.
struct Workspace {
  Workspace(const CudaTables& tables, size_t spare)
      : batch(tables.task), drawer(tables.sampler.make(batch, spare)), observer(tables, batch) {
    if (tables.task.follows_copies()) copies.emplace(tables, batch);
  }

  CudaBatch batch;
  std::unique_ptr<GpuDrawer> drawer;
  GpuObserver observer;
  std::optional<GpuCopies> copies;
};

class CudaEngine final : public Engine {
 public:
  CudaEngine(std::shared_ptr<const CudaTables> tables, size_t budget)
      : tables_(std::move(tables)),
        task_(tables_->task),
        spare_(budget / 2),
        work_(std::in_place, *tables_, spare_),
        capacity_(std::clamp<uint64_t>(
            (tables_->sampler.needs_spare ? spare_ : budget) / replica_bytes(*tables_), 1, largest_batch)) {}

  ~CudaEngine() override {
    on_another_thread([this] {
      static_cast<void>(cudaSetDevice(tables_->gpu));
      work_.reset();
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
        work_->batch.wait();
        work_.emplace(*tables_, spare_);
        capacity_ = divide_up<uint64_t>(part.count, 2);
      }
    }
    return task_.yield == Yield::tallies ? to_payload(total) : payload;
  }

  /// Enough to give every processor a few dozen warps.
  [[nodiscard]] uint64_t efficient_count() const override {
    if (tables_->is_virtual) return std::min(capacity_, virtual_batch);
    const bool by_thread = !tables_->sampler.by_block || task_.yield == Yield::tallies;
    return std::min<uint64_t>(capacity_, tables_->processors * (by_thread ? 256 : 32));
  }

 private:
  void run_batch(Range range, std::span<const Range> summed, const StopFlag& stop, Payload& payload,
                 std::vector<Tally>& total) {
    work_->batch.begin(range, stop);
    if (work_->copies && task_.yield != Yield::tallies) return work_->copies->append_yield(payload, effort);
    if (task_.yield == Yield::coupling_times) {
      work_->drawer->time_coupling();
      work_->batch.append_coupling_times(payload, effort);
      return;
    }
    if (work_->drawer) effort.events += work_->drawer->draw();
    if (task_.yield == Yield::samples) {
      work_->batch.append_samples(payload, effort);
    } else if (!total.empty()) {
      add_tallies(total, work_->observer.tally(work_->copies ? work_->copies->sums() : work_->observer.sums(),
                                               summed, effort));
    }
  }

  std::shared_ptr<const CudaTables> tables_;
  const Task& task_;
  size_t spare_;
  std::optional<Workspace> work_;
  uint64_t capacity_;
};

}  // namespace

Engines cuda_engines(const Task& task, int gpu) {
  return on_another_thread([&] {
    const auto tables = std::make_shared<const CudaTables>(task, gpu);
    const bool room_for_all = 2 * engines_a_gpu * tables->sampler.replica_bytes <= tables->budget;
    Engines engines(room_for_all ? engines_a_gpu : 1);
    for (auto& engine : engines)
      engine = std::make_unique<CudaEngine>(tables, tables->budget / engines.size());
    return engines;
  });
}

}  // namespace exactq
