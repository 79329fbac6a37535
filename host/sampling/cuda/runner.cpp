#include "host/sampling/cuda/runner.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

namespace exactq {
namespace {

// With a thread a replica: eight warps a multiprocessor, so that two CUDA streams keep it issuing.
constexpr uint64_t threads_a_processor = 256;

uint64_t largest_batch(const CudaTables& tables) {
  // A launch with a thread a replica takes the whole batch.
  return tables.has_watchdog ? 8 * threads_a_processor * tables.processors : 1 << 22;
}

size_t replica_bytes(const CudaTables& tables, uint32_t lanes = 1) {
  const size_t packed = tables.task.yield == Yield::samples ? tables.chain.columns : 0;
  return (tables.task.row_words() + 1 + packed) * sizeof(Length) + 64 + tables.sampler.replica_bytes +
         (tables.task.follows_copies() ? GpuCopies::replica_bytes(tables, lanes)
                                       : GpuObserver::replica_bytes(tables, lanes));
}

/// Spread replicas take more memory.
Spreading spreading_within(const CudaTables& tables, size_t spare) {
  return {std::min<uint64_t>(tables.spreading.most_replicas, spare / 2 / replica_bytes(tables, 32)),
          tables.spreading.fewest_steps};
}

/// Buffers only grow, so those of a spread batch add to those of the largest.
uint64_t capacity_within(const CudaTables& tables, size_t spare) {
  const size_t own = replica_bytes(tables);
  const size_t spreading = spreading_within(tables, spare).most_replicas * (replica_bytes(tables, 32) - own);
  const size_t bytes = (tables.sampler.needs_spare ? spare : 2 * spare) - spreading;
  return std::clamp<uint64_t>(bytes / own, 1, largest_batch(tables));
}

}  // namespace

CudaRunner::Workspace::Workspace(const CudaTables& tables, size_t spare)
    : batch(tables.task, tables.filling_lanes, tables.shared_limit, spreading_within(tables, spare)),
      drawer(tables.sampler.make(batch, spare)),
      observer(tables, batch) {
  if (tables.task.follows_copies()) copies.emplace(tables, batch);
}

CudaRunner::CudaRunner(std::shared_ptr<const CudaTables> tables, size_t budget)
    : tables_(std::move(tables)),
      task_(tables_->task),
      spare_(budget / 2),
      work_(std::in_place, *tables_, spare_),
      capacity_(capacity_within(*tables_, spare_)) {}

Payload CudaRunner::run(std::span<const Range> ranges, const StopFlag& stop, Effort& effort) {
  const auto start = std::chrono::steady_clock::now();
  double waited = work_->batch.seconds_waited();
  const uint64_t count = ranges.back().end() - ranges.front().first;
  Payload payload = task_.pool->take(task_.yield == Yield::tallies ? 0 : task_.payload_words(count));
  std::vector<Tally> total(ranges.size() * task_.measurement.rules.size(), Tally::none());
  for (uint64_t next = ranges.front().first; next < ranges.back().end();) {
    const Range part = {next, std::min(capacity_, ranges.back().end() - next)};
    try {
      run_batch(part, ranges, stop, payload, total, effort);
      next = part.end();
    } catch (const DeviceMemoryError&) {
      if (capacity_ == 1) throw;
      work_->batch.wait();
      waited -= work_->batch.seconds_waited();
      work_.emplace(*tables_, spare_);
      capacity_ = divide_up<uint64_t>(part.count, 2);
    }
  }
  // The driver compiles and loads a kernel within the call that first launches it, and spread replicas
  // have kernels of their own.
  if (!std::exchange(count <= most_spread() ? has_loaded_small_ : has_loaded_large_, true))
    effort.loading_seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() -
        (work_->batch.seconds_waited() - waited);
  if (task_.yield == Yield::tallies) return to_payload(total);
  return payload;
}

uint64_t CudaRunner::wave() const {
  const uint64_t blocks = tables_->sampler.resident_blocks;
  return std::min(capacity_, blocks > 0 ? blocks : tables_->processors * threads_a_processor);
}

uint64_t CudaRunner::most_spread() const { return spreading_within(*tables_, spare_).most_replicas; }

void CudaRunner::run_batch(Range range, std::span<const Range> summed, const StopFlag& stop, Payload& payload,
                           std::vector<Tally>& total, Effort& effort) {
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

}  // namespace exactq
