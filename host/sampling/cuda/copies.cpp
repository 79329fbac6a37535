#include "host/sampling/cuda/copies.hpp"

#include <algorithm>
#include <utility>

#include "host/chain/general/general_chain.hpp"
#include "host/methods/method.hpp"
#include "kernels/cpu/shortcuts.hpp"
#include "kernels/cuda/times_launch.hpp"

namespace exactq {
namespace {

general::Shortcuts place_shortcuts(const HostNetwork& network, Arena& arena) {
  const cpu::ShortcutTables tables(*network);
  return {arena.place(tables.moves), arena.place(tables.servers), arena.place(tables.starts)};
}

}  // namespace

size_t GpuCopies::replica_bytes(const CudaTables& tables, uint32_t lanes) {
  const GeneralChain& chain = *tables.task.chain->general;
  const size_t surveying =
      tables.task.measurement.surveys.empty()
          ? 0
          : cuda::survey_progress_bytes + size_t(chain.width(chain.first_room)) * sizeof(Length);
  return size_t(copies_footprint(*tables.task.chain, warp_shape).replica) + surveying +
         GpuSearches::replica_bytes(tables) +
         GpuControls::replica_bytes(tables, size_t(chain.width(chain.first_room)), lanes) +
         (tables.task.measurement.rules.size() + 1 + tables.chain.columns) * sizeof(uint64_t);
}

void GpuCopies::append_yield(Payload& payload, Effort& effort) {
  run();
  if (task_.yield == Yield::coupling_times) {
    const auto* steps = static_cast<const uint32_t*>(
        batch_.fetch_yield(batch_.replicas.remaining, batch_.count() * sizeof(uint64_t), effort));
    payload.insert(payload.end(), steps, steps + 2 * size_t{batch_.count()});
    return;
  }
  // Only for the clock.
  batch_.fetch_yield(view_.outgrown, sizeof(uint32_t), effort);
  for (const Payload& own : rows_) payload.insert(payload.end(), own.begin(), own.end());
}

const uint64_t* GpuCopies::sums() {
  run();
  return sums_;
}

void GpuCopies::begin(uint32_t room) {
  if (std::exchange(placed_room_, 0) != room) {
    batch_.wait();
    view_.network = task_.chain->general->place(arena_.emplace(), room);
    view_.shortcuts = place_shortcuts(HostNetwork(*task_.chain->general, room), *arena_);
    start_ = task_.chain->general->place_start(*arena_);
    check(cudaDeviceSynchronize(), "copying tables");
  }
  placed_room_ = room;
  const size_t count = view_.count = batch_.count();
  const size_t words = count * states_a_replica * view_.network.width;
  const size_t sums = count * task_.measurement.rules.size() + 1;
  view_.states = buffers_.states.cleared<Length>(words, batch_.cuda_stream());
  view_.leads = buffers_.leads.reserve<uint64_t>(count);
  view_.outgrown = buffers_.outgrown.cleared<uint32_t>(1, batch_.cuda_stream());
  sums_ = buffers_.sums.cleared<uint64_t>(sums, batch_.cuda_stream());
  rows_.assign(task_.yield == Yield::weighted_samples ? count : 0, {});
  batch_.open_all();
  check(exact_
            ? cuda::launch_sketches(view_, tables_.sketches, batch_.replicas, batch_.cuda_stream())
            : cuda::launch_starts(view_, start_, paired_, task_.lead, batch_.replicas, batch_.cuda_stream()),
        "starting replicas");
}

bool GpuCopies::outgrown() {
  return *static_cast<const uint32_t*>(batch_.fetch(view_.outgrown, sizeof(uint32_t))) != 0;
}

void GpuCopies::follow(uint64_t steps, uint32_t copy, uint64_t* sums) {
  const general::WindowView& window = tables_.measurement.general_window;
  const bool observes = sums != nullptr;
  batch_.spread_for(observes ? view_.count : batch_.replicas.open_count, steps);
  if (observes) controls_.begin(view_.network.width);
  const uint64_t slice =
      observes ? std::min(controls_.longest_slice(), 1 + thread_slice_steps * window.spacing /
                                                             (window.spacing + window.program.size / 8))
               : thread_slice_steps;
  cuda::FollowRound round = {
      {0, 0},
      copy,
      sums,
      buffers_.totals.reserve<uint64_t>(sums == nullptr ? 1 : size_t{view_.count} * view_.network.gauges())};
  while (round.slice.last < steps) {
    round.slice = {round.slice.last, std::min(steps, round.slice.last + slice)};
    if (observes) round.snapshots = controls_.snapshots_in(round.slice);
    check(cuda::launch_follow(view_, window, batch_.replicas, round, batch_.cuda_stream()),
          "following replicas");
    if (observes) controls_.observe(view_);
    batch_.pace();
  }
  if (observes) controls_.record(sums);
}

void GpuCopies::run_surveys() {
  cuda::SurveyRound round = {tables_.measurement.surveys,
                             true,
                             thread_slice_steps,
                             buffers_.progress.reserve<std::byte>(view_.count * cuda::survey_progress_bytes),
                             buffers_.spares.reserve<Length>(size_t{view_.count} * view_.network.width),
                             sums_,
                             nullptr};
  for (bool more = true; more; round.is_first = false) {
    batch_.spread_for(batch_.replicas.open_count, round.is_first ? 0 : round.steps);
    round.unfinished = buffers_.unfinished.cleared<uint32_t>(1, batch_.cuda_stream());
    check(cuda::launch_surveys(view_, batch_.replicas, round, batch_.cuda_stream()), "following customers");
    batch_.pace();
    more = *static_cast<const uint32_t*>(batch_.fetch(round.unfinished, sizeof(uint32_t))) != 0;
  }
}

void GpuCopies::lead() {
  const auto* leads = static_cast<const uint64_t*>(batch_.fetch(view_.leads, view_.count * sizeof(uint64_t)));
  follow(*std::max_element(leads, leads + view_.count), 0, nullptr);
}

uint64_t GpuCopies::toss(uint64_t first, uint64_t last) {
  for (; first < last && batch_.replicas.open_count > 0; first += thread_slice_steps) {
    batch_.spread_for(batch_.replicas.open_count, first);
    check(cuda::launch_tosses(view_, batch_.replicas, {first, std::min(last, first + thread_slice_steps)},
                              look_stride(batch_.replicas.first), batch_.cuda_stream()),
          "coupling pairs");
    batch_.pace();
    batch_.compact();
  }
  return batch_.replicas.open_count;
}

void GpuCopies::fetch_rows(RowSign sign) {
  const size_t width = view_.network.columns + size_t{1};
  const size_t words = batch_.replicas.open_count * width;
  auto* written = buffers_.rows.reserve<Length>(words);
  check(cuda::launch_rows(view_, batch_.replicas, sign == RowSign::minus, written, batch_.cuda_stream()),
        "writing rows");
  const auto* rows = static_cast<const Length*>(batch_.fetch(written, words * sizeof(Length)));
  for (const Length* row = rows; row < rows + words; row += width) {
    rows_[row[0]].push_back(uint32_t(sign));
    rows_[row[0]].insert(rows_[row[0]].end(), row + 1, row + width);
  }
}

void GpuCopies::emit(RowSign sign) {
  if (task_.yield == Yield::weighted_samples) return fetch_rows(sign);
  const auto negate = [&](uint32_t counted) {
    if (sign == RowSign::minus)
      check(cuda::launch_negation(batch_.replicas, sums_, task_.measurement.rules.size(), view_.count,
                                  counted, batch_.cuda_stream()),
            "correcting sums");
  };
  negate(nobody);
  searches_.run(view_, sign == RowSign::minus, sums_);
  follow(tables_.measurement.general_window.steps(), sign == RowSign::minus, sums_);
  if (!task_.measurement.surveys.empty()) run_surveys();
  negate(task_.measurement.corrections);
}

}  // namespace exactq
