#include "host/sampling/cuda/batch.hpp"

#include <algorithm>
#include <bit>

#include "host/analysis/memory.hpp"

namespace exactq {
namespace {

// Slices keep a launch short, and bound the innovation buffers.
constexpr uint64_t thread_slice_steps = 1 << 14;
constexpr uint32_t launches_between_waits = 16;
// A step costs at most in proportion to a bound's bytes. This many bytes times steps take a
// multiprocessor's resident blocks up to a few tenths of a second.
constexpr size_t longest_work = size_t{1} << 27;
constexpr size_t most_resident_blocks = 32;

uint32_t block_slice_steps(const CudaTables& tables) {
  if (!tables.block_method) return 0;
  return std::bit_floor(std::clamp<size_t>(longest_work / tables.block_method->bytes, 64, 2048));
}

/// The slice of the past that ends at `last`; slices start at multiples of their length.
cuda::Slice slice_before(uint64_t last, uint64_t steps, uint64_t floor = 0) {
  return {std::max(floor, (last - 1) / steps * steps), last};
}

}  // namespace

CudaBatch::CudaBatch(const CudaTables& tables, size_t budget)
    : tables_(tables), budget_(budget), slice_steps_(block_slice_steps(tables)) {}

size_t CudaBatch::replica_bytes() const {
  const size_t state = (tables_.chain.columns + size_t{1}) * sizeof(Length);
  size_t bytes = 4 * state + 64 + slice_steps_ * sizeof(uint32_t) +
                 tables_.task.measurement.rules.size() * sizeof(uint64_t);
  if (tables_.block_method) bytes += tables_.block_method->bytes;
  if (!tables_.splittings.empty()) bytes += (max_levels + 1) * (state + sizeof(Trial));
  return bytes;
}

void CudaBatch::release_memory() {
  stream_.wait();
  buffers_ = {};
}

void CudaBatch::begin(Range range, const StopFlag& stop) {
  stop_ = &stop;
  count_ = range.count;
  longest_horizon_ = 0;
  const uint32_t width = tables_.chain.columns + 1;
  replicas_ = {tables_.task.seed,
               range.first,
               nullptr,
               0,
               width,
               buffers_.states.reserve<Length>(size_t{count_} * width),
               buffers_.remaining.reserve<uint64_t>(count_)};
  stream_.start_timing();
  open_all();
}

void CudaBatch::open_all() {
  replicas_.open = buffers_.open_lists.reserve<uint32_t>(2 * size_t{count_});
  replicas_.open_count = count_;
  spare_open_ = replicas_.open + count_;
  check(cuda::launch_open_all(replicas_, stream_.get()), "starting a batch");
}

void CudaBatch::pace(uint64_t launches) {
  stop_->check();
  unpaced_ += launches;
  if (unpaced_ < launches_between_waits) return;
  unpaced_ = 0;
  stream_.wait();
}

void CudaBatch::compact() {
  auto* count = buffers_.open_count.reserve<uint32_t>(1);
  size_t bytes = 0;
  check(cuda::select_open(nullptr, bytes, replicas_, spare_open_, count, stream_.get()),
        "compacting a batch");
  check(cuda::select_open(buffers_.compaction.reserve<char>(bytes), bytes, replicas_, spare_open_, count,
                          stream_.get()),
        "compacting a batch");
  std::swap(replicas_.open, spare_open_);
  replicas_.open_count = *static_cast<const uint32_t*>(stream_.fetch(count, sizeof(uint32_t)));
}

uint64_t CudaBatch::open_index() {
  return replicas_.first + *static_cast<const uint32_t*>(stream_.fetch(replicas_.open, sizeof(uint32_t)));
}

void CudaBatch::run_block_slice(cuda::Slice slice, bool opens, bool timing) {
  const BlockMethod& method = *tables_.block_method;
  cuda::BlockRound round = {replicas_,
                            slice,
                            buffers_.innovations.reserve<uint32_t>(size_t{count_} * slice_steps_),
                            slice_steps_,
                            buffers_.bounds.reserve<char>(count_ * method.bytes),
                            method.bytes,
                            tables_.shared_limit,
                            method.threads,
                            timing ? 1 : method.check_interval,
                            opens};
  check(cuda::launch_innovations(tables_.chain.alias, round, stream_.get()), "generating events");

  // Large bounds go a few waves of resident blocks at a time, so that no launch lasts seconds.
  const size_t fitting = tables_.shared_limit / method.bytes;
  const size_t wave =
      tables_.processors * (fitting == 0 ? most_resident_blocks : std::min(fitting, most_resident_blocks));
  const size_t wave_work = method.bytes * (slice.last - slice.first);
  const size_t most = wave * std::max<size_t>(longest_work / wave_work, 1);
  for (uint32_t left = replicas_.open_count; left > 0;) {
    const size_t blocks = round.replicas.open_count = uint32_t(std::min<size_t>(left, most));
    check(method.launch(round, stream_.get()), "running a bound");
    pace(divide_up(launches_between_waits * divide_up(blocks, wave) * wave_work, longest_work));
    round.replicas.open += blocks;
    round.innovations += blocks * slice_steps_;
    round.bounds += blocks * method.bytes;
    left -= blocks;
  }
}

cuda::OpenRound CudaBatch::open_round(const cuda::Replicas& group, cuda::Slice slice) {
  return {group,
          slice,
          buffers_.bounds.reserve<Length>(size_t{count_} * 3 * replicas_.width),
          nullptr,
          tables_.dominator.value_or(DominatorView{}),
          tables_.dominator.has_value(),
          false,
          false};
}

void CudaBatch::run_open_round(uint64_t horizon) {
  // The dominator records a bit a step, so a long round takes its replicas in groups.
  const size_t words = tables_.dominator ? divide_up<uint64_t>(horizon, 32) : 1;
  require_memory(double(words) * sizeof(uint32_t), budget_, "recording the bounding process",
                 "lower the load, or use --device cpu");
  const auto most = uint32_t(std::min<size_t>(replicas_.open_count, budget_ / (words * sizeof(uint32_t))));
  auto* fired = buffers_.fired.reserve<uint32_t>(words * most);
  for (uint32_t done = 0; done < replicas_.open_count; done += most) {
    cuda::Replicas group = replicas_;
    group.open += done;
    group.open_count = std::min(most, replicas_.open_count - done);
    cuda::OpenRound round = open_round(group, {0, 0});
    round.fired = fired;
    while (tables_.dominator && round.slice.last < horizon) {
      round.slice = {round.slice.last, std::min(horizon, round.slice.last + thread_slice_steps)};
      check(cuda::launch_dominator(round, stream_.get()), "running the bounding process");
      pace();
    }
    for (uint64_t last = horizon; last > 0; last = round.slice.first) {
      round.slice = slice_before(last, thread_slice_steps);
      round.opens = last == horizon;
      check(cuda::launch_envelope(tables_.chain, round, stream_.get()), "running envelopes");
      pace();
    }
  }
}

uint64_t CudaBatch::run_round(uint64_t horizon) {
  if (tables_.block_method) {
    longest_horizon_ = horizon;
    for (uint64_t last = horizon; last > 0; last = slice_before(last, slice_steps_).first)
      run_block_slice(slice_before(last, slice_steps_), last == horizon, false);
  } else {
    run_open_round(horizon);
  }
  compact();
  return replicas_.open_count;
}

void CudaBatch::finish_trajectories() {
  for (uint64_t done = 0; done < longest_horizon_; done += thread_slice_steps) {
    check(cuda::launch_trajectories(tables_.chain, replicas_, count_, thread_slice_steps, stream_.get()),
          "finishing trajectories");
    pace();
  }
}

void CudaBatch::draw_product_form() {
  std::visit(
      [&](const auto& form) {
        check(cuda::launch_product_form(form, replicas_, stream_.get()), "drawing samples");
      },
      *tables_.product_form);
}

void CudaBatch::run_forward() {
  const uint64_t floor = end_of_time - tables_.task.max_steps;
  const uint64_t steps = tables_.block_method ? slice_steps_ : thread_slice_steps;
  const cuda::Replicas all = replicas_;
  for (uint64_t last = end_of_time, open = count_; open > 0; last = slice_before(last, steps, floor).first) {
    if (tables_.block_method) {
      run_block_slice(slice_before(last, steps, floor), last == end_of_time, true);
    } else {
      cuda::OpenRound round = open_round(replicas_, slice_before(last, steps, floor));
      round.opens = last == end_of_time;
      round.timing = true;
      check(cuda::launch_envelope(tables_.chain, round, stream_.get()), "running envelopes");
      pace();
    }
    // Only to count: a replica's saved bound lies at its place in the whole list.
    compact();
    open = replicas_.open_count;
    if (open > 0 && slice_before(last, steps, floor).first == floor)
      throw_step_limit(tables_.task, open_index());
    spare_open_ = replicas_.open;
    replicas_ = all;
  }
}

void CudaBatch::append_samples(Payload& payload, Effort& effort) {
  const size_t width = replicas_.width;
  const auto* rows = static_cast<const Length*>(stream_.fetch_timed(
      replicas_.states, count_ * width * sizeof(Length), effort.kernel_seconds, effort.transfer_seconds));
  for (const Length* row = rows; row < rows + count_ * width; row += width)
    payload.insert(payload.end(), row, row + width - 1);
}

void CudaBatch::append_coupling_times(Payload& payload, Effort& effort) {
  const auto* remaining = static_cast<const uint64_t*>(stream_.fetch_timed(
      replicas_.remaining, count_ * sizeof(uint64_t), effort.kernel_seconds, effort.transfer_seconds));
  std::vector<uint64_t> times(remaining, remaining + count_);
  for (uint64_t& time : times) time = end_of_time - time;
  std::ranges::copy(to_payload(times), std::back_inserter(payload));
}

void CudaBatch::score_splitting(uint32_t query, uint64_t* scores) {
  const SplittingView& plan = tables_.splittings[query];
  const size_t trials = (plan.top + size_t{1}) * count_;
  cuda::SplittingRound round = {phase::splitting + query,
                                count_,
                                0,
                                buffers_.split_states.reserve<Length>(trials * replicas_.width),
                                buffers_.split_trials.reserve<Trial>(trials),
                                buffers_.split_progress.reserve<SplittingProgress>(count_),
                                scores,
                                true};
  for (open_all(); replicas_.open_count > 0; round.opens = false) {
    round.event_limit += 4 * thread_slice_steps;
    check(cuda::launch_splitting(tables_.chain, plan, replicas_, round, stream_.get()),
          "splitting trajectories");
    stop_->check();
    compact();
  }
}

std::vector<Tally> CudaBatch::tally(std::span<const Range> ranges, Effort& effort) {
  const WindowView& window = tables_.window;
  const size_t rules = tables_.task.measurement.rules.size();
  auto* sums = buffers_.sums.reserve<uint64_t>(rules * count_);
  check(cudaMemsetAsync(sums, 0, rules * count_ * sizeof(uint64_t), stream_.get()), "clearing sums");
  // Before the windows, which move the states on.
  for (uint32_t query = 0; query < tables_.splittings.size(); ++query)
    score_splitting(query, sums + (window.observables + size_t{query}) * count_);
  const uint64_t observations = 1 + thread_slice_steps / (window.spacing + window.program.size);
  for (uint64_t first = 0; first < window.observations; first += observations) {
    const cuda::WindowRound round = {count_,
                                     {first, std::min<uint64_t>(window.observations, first + observations)},
                                     buffers_.bounds.reserve<Length>(size_t{count_} * 2 * replicas_.width),
                                     sums};
    check(cuda::launch_windows(tables_.chain, window, replicas_, round, stream_.get()), "running windows");
    pace();
  }
  const size_t count = ranges.size() * rules;
  auto* totals = buffers_.tallies.reserve<Tally>(count);
  const auto replica_at = [&](uint64_t index) {
    return uint32_t(std::clamp(index, replicas_.first, replicas_.first + count_) - replicas_.first);
  };
  for (size_t part = 0; part < ranges.size(); ++part) {
    const uint32_t first = replica_at(ranges[part].first);
    check(cuda::launch_tallies(tables_.rules, rules, sums + first, count_,
                               replica_at(ranges[part].end()) - first, totals + part * rules, stream_.get()),
          "summing estimates");
  }
  const auto* fetched = static_cast<const Tally*>(
      stream_.fetch_timed(totals, count * sizeof(Tally), effort.kernel_seconds, effort.transfer_seconds));
  return {fetched, fetched + count};
}

}  // namespace exactq
