#include "host/sampling/cpu/engine.hpp"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <thread>

#include "host/analysis/memory.hpp"
#include "host/sampling/cpu/observer.hpp"
#include "host/sampling/cpu/open_fleet.hpp"
#include "host/sampling/cpu/replica.hpp"
#include "host/sampling/footprint.hpp"
#include "host/sampling/rounds.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq {
namespace {

// Fewer than this are quicker one by one than in a fleet.
constexpr size_t smallest_fleet = 4;
constexpr uint64_t batch_words = 1 << 18;

class CpuEngine final : public Engine, Batch {
 public:
  explicit CpuEngine(std::shared_ptr<const CpuTables> tables)
      : tables_(std::move(tables)),
        task_(tables_->task),
        columns_(tables_->chain.columns),
        replica_(*tables_),
        fleet_(*tables_),
        doubling_(task_, fleet_.usable() || tables_->dominator ? 0.15 : 0.03),
        state_(columns_ + 1) {}

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    Payload payload = run_range(ranges[0], stop);
    for (const Range range : ranges.subspan(1))
      std::ranges::copy(run_range(range, stop), std::back_inserter(payload));
    return payload;
  }

  /// Later rounds take the few replicas that are left, and these should fill a fleet too.
  [[nodiscard]] uint64_t filling_count() const override {
    return fleet_.usable() ? 16 * cpu::fleet_size : task_.yield == Yield::tallies ? cpu::fleet_size : 1;
  }

 private:
  Payload run_range(Range range, const StopFlag& stop) {
    stop_ = &stop;
    if (task_.yield == Yield::coupling_times) {
      std::vector<uint64_t> times(range.count);
      for (uint64_t done = 0; done < range.count; ++done)
        times[done] = replica_.coupling_time(range.first + done, stop);
      return to_payload(times);
    }
    if (task_.yield == Yield::samples) {
      draw(range);
      return std::move(samples_);
    }
    std::vector<Tally> total(task_.measurement.rules.size(), Tally::none());
    const uint64_t most = round_up<uint64_t>(batch_words / columns_ + 1, cpu::fleet_size);
    for (Range part = {range.first, 0}; part.end() < range.end();) {
      part = {part.end(), std::min(most, range.end() - part.end())};
      draw(part);
      add_tallies(total, tally_samples(*tables_, part, samples_, stop));
    }
    return to_payload(total);
  }

  void draw(Range range) {
    first_ = range.first;
    samples_.resize(range.count * columns_);
    if (tables_->product_form) {
      std::visit(
          [&](const auto& form) {
            for (uint64_t index = range.first; index < range.end(); ++index) {
              stop_->check();
              form.draw({task_.seed, index, phase::product_form}, row(index));
            }
          },
          *tables_->product_form);
      return;
    }
    open_.resize(range.count);
    std::iota(open_.begin(), open_.end(), range.first);
    effort.events += doubling_.couple(*this, range.count);
  }

  uint64_t run_round(uint64_t horizon) override {
    size_t next = 0;
    size_t kept = 0;
    while (fleet_.usable() && next + smallest_fleet <= open_.size()) {
      const size_t lanes = std::min<size_t>(cpu::fleet_size, open_.size() - next);
      fleet_.attempt(std::span(open_).subspan(next, lanes), horizon, *stop_);
      for (uint32_t lane = 0; lane < lanes; ++lane, ++next)
        if (!fleet_.coupled(lane, row(open_[next]))) open_[kept++] = open_[next];
    }
    for (; next < open_.size(); ++next) {
      if (replica_.attempt(open_[next], horizon, state_.data(), *stop_)) {
        std::copy_n(state_.begin(), columns_, row(open_[next]));
      } else {
        open_[kept++] = open_[next];
      }
    }
    open_.resize(kept);
    return kept;
  }

  uint64_t open_index() override { return open_[0]; }

  Length* row(uint64_t index) { return &samples_[(index - first_) * columns_]; }

  std::shared_ptr<const CpuTables> tables_;
  const Task& task_;
  uint32_t columns_;
  ReplicaRunner replica_;
  OpenFleet fleet_;
  Doubling doubling_;
  std::vector<Length> state_;
  const StopFlag* stop_ = nullptr;
  uint64_t first_ = 0;
  std::vector<uint64_t> open_;
  Payload samples_;
};

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);)
    if (const size_t colon = line.find(": "); line.starts_with("model name") && colon != std::string::npos)
      return line.substr(colon + 2);
  return "CPU";
}

}  // namespace

Engines cpu_engines(const Task& task, int threads) {
  const Footprint needed = footprint(*task.network, task.method, cpu_shape());
  require_room(task, needed, task.max_memory);
  const double affordable = (double(task.max_memory) - needed.tables) / needed.replica;
  const auto tables = std::make_shared<const CpuTables>(task);
  Engines engines(size_t(std::min<double>(threads, affordable)));
  for (auto& engine : engines) engine = std::make_unique<CpuEngine>(tables);
  return engines;
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, int(std::thread::hardware_concurrency()));
}

DeviceInfo cpu_device() {
  return {"cpu", processor_name(), cpu::simd_name(), available_cores(), machine_memory(), false};
}

}  // namespace exactq
