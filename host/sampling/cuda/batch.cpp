#include "host/sampling/cuda/batch.hpp"

#include <algorithm>

#include "host/sampling/rounds.hpp"

namespace exactq {

CudaBatch::CudaBatch(const Task& task, uint32_t filling_lanes, size_t shared_limit, Spreading spreading)
    : task_(task), spreading_(spreading) {
  // What a kernel gets without opting in. More would leave a multiprocessor too few warps.
  constexpr size_t plain_shared_bytes = 48 << 10;
  replicas.seed = task.seed;
  replicas.width = task.row_words() + 1;
  replicas.filling_lanes = filling_lanes;
  replicas.staging_limit = std::min(shared_limit, plain_shared_bytes);
}

void CudaBatch::begin(Range range, const StopFlag& stop) {
  stop_ = &stop;
  count_ = range.count;
  replicas.first = range.first;
  replicas.spread = false;
  replicas.states = buffers_.states.reserve<Length>(size_t{count_} * replicas.width);
  replicas.remaining = buffers_.remaining.reserve<uint64_t>(count_);
  cuda_stream_.start_timing();
  open_all();
}

void CudaBatch::open_all() {
  replicas.open = buffers_.open_lists.reserve<uint32_t>(2 * size_t{count_});
  replicas.open_count = count_;
  spare_open_ = replicas.open + count_;
  check(cuda::launch_open_all(replicas, cuda_stream()), "starting a batch");
}

void CudaBatch::pace(uint64_t launches) {
  stop_->check();
  unpaced_ += launches;
  if (unpaced_ < launches_between_waits) return;
  unpaced_ = 0;
  cuda_stream_.wait();
}

void CudaBatch::compact() {
  auto* count = buffers_.open_count.reserve<uint32_t>(1);
  size_t bytes = 0;
  check(cuda::select_open(nullptr, bytes, replicas, spare_open_, count, cuda_stream()), "compacting a batch");
  check(cuda::select_open(buffers_.compaction.reserve<char>(bytes), bytes, replicas, spare_open_, count,
                          cuda_stream()),
        "compacting a batch");
  std::swap(replicas.open, spare_open_);
  replicas.open_count = *static_cast<const uint32_t*>(cuda_stream_.fetch(count, sizeof(uint32_t)));
}

uint64_t CudaBatch::open_index() {
  return replicas.first + *static_cast<const uint32_t*>(cuda_stream_.fetch(replicas.open, sizeof(uint32_t)));
}

void CudaBatch::run_forward(uint64_t steps, const std::function<void(cuda::Slice, bool)>& run) {
  const uint64_t floor = end_of_time - task_.max_steps;
  const cuda::Replicas all = replicas;
  for (uint64_t last = end_of_time, open = count_; open > 0; last = slice_before(last, steps, floor).first) {
    run(slice_before(last, steps, floor), last == end_of_time);
    // Only to count: a replica's saved bound lies at its position in the whole list.
    compact();
    open = replicas.open_count;
    if (open > 0 && slice_before(last, steps, floor).first == floor) throw_step_limit(task_, open_index());
    spare_open_ = replicas.open;
    replicas = all;
  }
}

const void* CudaBatch::fetch_yield(const void* source, size_t bytes, Effort& effort) {
  return cuda_stream_.fetch_timed(source, bytes, effort.kernel_seconds, effort.transfer_seconds);
}

void CudaBatch::append_samples(Payload& payload, Effort& effort) {
  const uint32_t columns = task_.chain->columns();
  const size_t words = size_t{count_} * columns;
  auto* packed = buffers_.packed.reserve<Length>(words);
  check(cuda::launch_packing(replicas, count_, columns, packed, cuda_stream()), "packing samples");
  const auto* rows = static_cast<const uint32_t*>(fetch_yield(packed, words * sizeof(Length), effort));
  payload.insert(payload.end(), rows, rows + words);
}

void CudaBatch::append_coupling_times(Payload& payload, Effort& effort) {
  const auto* remaining =
      static_cast<const uint64_t*>(fetch_yield(replicas.remaining, count_ * sizeof(uint64_t), effort));
  std::vector<uint64_t> times(remaining, remaining + count_);
  for (uint64_t& time : times) time = end_of_time - time;
  std::ranges::copy(to_payload(times), std::back_inserter(payload));
}

}  // namespace exactq
