#include "host/sampling/cuda/engine.hpp"

#include <fmt/core.h>

#include "host/sampling/audit.hpp"
#include "host/sampling/background.hpp"
#include "host/sampling/cuda/runner.hpp"

namespace exactq {
namespace {

constexpr size_t engines_a_gpu = 2;

/// What the engines of a GPU share.
struct SharedGpu {
  SharedGpu(const Task& task, int gpu, GpuUse how) : number(gpu), use(how), auditor(task) {}

  /// Makes it the thread's device. The first to come places the tables, or fails for both.
  std::shared_ptr<const CudaTables> open() {
    const std::lock_guard lock(mutex);
    if (failure) std::rethrow_exception(failure);
    try {
      if (!tables) {
        if (const std::string problem = try_gpu(number); !problem.empty())
          throw SystemError(problem + "; try another `device`");
        device = describe_gpu(number);
        tables = std::make_shared<const CudaTables>(auditor.task(), number, use);
      }
    } catch (...) {
      failure = std::current_exception();
      throw;
    }
    check(cudaSetDevice(number), "starting");
    return tables;
  }

  const int number;
  const GpuUse use;
  Auditor auditor;
  std::mutex mutex;
  std::exception_ptr failure;
  DeviceInfo device;
  std::shared_ptr<const CudaTables> tables;
};

/// Does all that touches CUDA in the background, and meanwhile audits.
class CudaEngine final : public Engine {
 public:
  CudaEngine(std::shared_ptr<SharedGpu> gpu, size_t place)
      : state_(std::make_shared<State>(std::move(gpu), place)) {}

  ~CudaEngine() override {
    background_.post([state = std::move(state_)] {});
  }

  [[nodiscard]] std::optional<int> gpu() const override { return state_->gpu->number; }

  Readiness start(std::optional<uint64_t> probe, const StopFlag& stop) override {
    return background_
        .begin([state = state_, probe](const StopFlag& abandoned) { return state->start(probe, abandoned); })
        .get(stop);
  }

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    SharedGpu& shared = *state_->gpu;
    Audit audit(shared.auditor, ranges, batches_++);
    auto pending = background_.begin([state = state_, fine = audit.ranges()](const StopFlag& abandoned) {
      std::pair<Payload, Effort> result;
      result.first = state->runner->run(fine, abandoned, result.second);
      return result;
    });
    if (shared.use.audited) audit.recompute(stop);
    auto [payload, spent] = pending.get(stop);
    effort = {effort.events + spent.events, effort.kernel_seconds + spent.kernel_seconds,
              effort.transfer_seconds + spent.transfer_seconds,
              effort.loading_seconds + spent.loading_seconds};
    if (!is_modelled(shared.device))
      audit.compare(payload, fmt::format("GPU {} ({})", shared.number, shared.device.name));
    return audit.as_asked(std::move(payload));
  }

 private:
  struct State {
    State(std::shared_ptr<SharedGpu> shared, size_t its_place) : gpu(std::move(shared)), place(its_place) {}

    Readiness start(std::optional<uint64_t> probe, const StopFlag& stop) {
      const std::shared_ptr<const CudaTables> tables = gpu->open();
      const size_t engines =
          2 * engines_a_gpu * tables->sampler.replica_bytes <= tables->budget ? engines_a_gpu : 1;
      if (place >= engines) return {};
      if (!runner) runner.emplace(tables, tables->budget / engines);
      if (!probe) return {runner->wave(), 0, runner->most_spread()};
      const auto begun = std::chrono::steady_clock::now();
      const Range lone = {*probe, 1};
      Effort spent;
      runner->run({&lone, 1}, stop, spent);
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - begun;
      return {runner->wave(), taken.count() - spent.loading_seconds, runner->most_spread()};
    }

    std::shared_ptr<SharedGpu> gpu;
    size_t place;
    std::optional<CudaRunner> runner;
  };

  std::shared_ptr<State> state_;
  Background background_;
  uint64_t batches_ = 0;
};

}  // namespace

Engines cuda_engines(const Task& task, int gpu, GpuUse use) {
  const auto shared = std::make_shared<SharedGpu>(task, gpu, use);
  Engines engines;
  for (size_t place = 0; place < engines_a_gpu; ++place)
    engines.push_back(std::make_unique<CudaEngine>(shared, place));
  return engines;
}

}  // namespace exactq
