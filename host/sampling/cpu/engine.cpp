#include "host/sampling/cpu/engine.hpp"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "host/chain/memory.hpp"
#include "host/methods/choice.hpp"
#include "host/sampling/cpu/copies.hpp"
#include "host/sampling/cpu/observer.hpp"
#include "kernels/cpu/simd.hpp"

namespace exactq {
namespace {

constexpr uint64_t batch_words = 1 << 18;
constexpr double fleet_memory = 3e7;

class CpuEngine final : public Engine {
 public:
  explicit CpuEngine(std::shared_ptr<const CpuTables> tables)
      : tables_(std::move(tables)),
        task_(tables_->task),
        columns_(tables_->chain.columns),
        drawer_(tables_->sampler()) {
    if (task_.follows_copies()) copies_.emplace(*tables_);
  }

  Payload run(std::span<const Range> ranges, const StopFlag& stop) override {
    Payload payload = run_range(ranges[0], stop);
    for (const Range range : ranges.subspan(1))
      std::ranges::copy(run_range(range, stop), std::back_inserter(payload));
    return payload;
  }

  [[nodiscard]] uint64_t filling_count() const override {
    if (copies_) return cpu::fleet_size;
    return std::max<uint64_t>(drawer_->filling_count(), task_.yield == Yield::tallies ? cpu::fleet_size : 1);
  }

 private:
  Payload run_range(Range range, const StopFlag& stop) {
    if (copies_) return follow_copies(range, stop);
    if (task_.yield == Yield::coupling_times) {
      std::vector<uint64_t> times(range.count);
      for (uint64_t done = 0; done < range.count; ++done)
        times[done] = drawer_->coupling_time(range.first + done, stop);
      return to_payload(times);
    }
    if (task_.yield == Yield::samples) {
      draw(range, stop);
      const size_t words = task_.row_words();
      for (size_t row = 1; words > columns_ && row < range.count; ++row)
        std::copy_n(&samples_[row * words], columns_, &samples_[row * columns_]);
      samples_.resize(range.count * columns_);
      return std::move(samples_);
    }
    std::vector<Tally> total(task_.measurement.rules.size(), Tally::none());
    const uint64_t most = round_up<uint64_t>(batch_words / columns_ + 1, cpu::fleet_size);
    for (Range part = {range.first, 0}; part.end() < range.end();) {
      part = {part.end(), std::min(most, range.end() - part.end())};
      draw(part, stop);
      add_tallies(total, tally_samples(*tables_, part, samples_, stop));
    }
    return to_payload(total);
  }

  Payload follow_copies(Range range, const StopFlag& stop) {
    const double replica_bytes =
        states_a_replica * sizeof(Length) * task_.chain->general->width(task_.chain->general->first_room);
    const auto most = uint64_t(std::clamp<double>(fleet_memory / replica_bytes, 1, cpu::fleet_size));
    Payload payload;
    std::vector<Tally> total(task_.yield == Yield::tallies ? task_.measurement.rules.size() : 0,
                             Tally::none());
    for (Range part = {range.first, 0}; part.end() < range.end();) {
      part = {part.end(), std::min(most, range.end() - part.end())};
      if (drawer_) draw(part, stop);
      effort.events += copies_->follow(part, samples_.data(), stop, payload, total);
    }
    return task_.yield == Yield::tallies ? to_payload(total) : payload;
  }

  void draw(Range range, const StopFlag& stop) {
    samples_.resize(range.count * task_.row_words());
    effort.events += drawer_->draw(range, samples_.data(), stop);
  }

  std::shared_ptr<const CpuTables> tables_;
  const Task& task_;
  uint32_t columns_;
  std::unique_ptr<CpuDrawer> drawer_;
  std::optional<CpuCopies> copies_;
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
  const Footprint needed = require_room(*task.chain, task.method, cpu_shape(), task.max_memory);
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
