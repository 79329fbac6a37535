#include <algorithm>
#include <cmath>

#include <exactq/bench.hpp>

#include "host/runs/automatic.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"

namespace exactq {
namespace {

constexpr uint64_t most_compared_words = 1 << 24;
// Enough to check a virtual GPU, which is thousands of times slower than a core.
constexpr uint64_t virtual_samples = 8;
constexpr uint64_t waves_a_repeat = 4;
constexpr double latencies_a_repeat = 100;
constexpr double least_stretch = 4;
constexpr double most_stretch = 20;

/// One device's engines, timed on the samples from the first on.
class Contestant {
 public:
  Contestant(const Task& task, const DeviceChoice& choice, const RunOptions& options)
      : task_(task), options_(options), engines_(make_engines(task, choice)) {}

  /// Returns the seconds taken, and keeps the first samples.
  double draw(uint64_t count) {
    for (const auto& engine : engines_) engine->effort = {};
    samples.clear();
    const Stopwatch watch;
    Progress progress = {0, count, 0, std::nullopt};
    const auto deliver = [&](Range done, const Payload& payload) {
      if (samples.size() < most_compared_words) samples.insert(samples.end(), payload.begin(), payload.end());
      progress.done += done.count;
      return Verdict::proceed;
    };
    const auto tick = [&] {
      progress.seconds = watch.seconds();
      if (options_.progress && !options_.progress(progress)) throw Interrupted();
      return Verdict::proceed;
    };
    run_schedule(task_, engines_, {range_of(options_, count), deliver, tick, {}});
    return last_seconds_ = watch.seconds();
  }

  /// A GPU's first batches wait for the driver to compile and load its kernels, and are small.
  void warm_up() {
    draw(engines_.size());
    for (const auto& engine : engines_)
      least_ = std::max(least_, engine->pace ? waves_a_repeat * engine->pace->wave() : engines_.size());
  }

  /// How many samples take about that long.
  uint64_t calibrate(double seconds) {
    warm_up();
    // A GPU is far from full while a repeat's slowest replicas end, and idle while its last ones are copied.
    double latency = 0;
    for (const auto& engine : engines_)
      if (engine->pace) latency = std::max(latency, engine->pace->seconds_for(1));
    if (engines_[0]->gpu())
      seconds = std::clamp(latencies_a_repeat * latency, least_stretch * seconds, most_stretch * seconds);
    for (uint64_t count = least_;; count *= 4) {
      if (draw(count) <= seconds / 5 && count >> 40 == 0) continue;
      // Again on a GPU, whose batches and buffers have only now grown to that size.
      const double taken = engines_[0]->gpu() ? draw(count) : last_seconds_;
      return std::max<uint64_t>(least_, std::llround(double(count) * seconds / taken));
    }
  }

  Throughput time(uint64_t count, int repeats) {
    Throughput result;
    std::vector<double> rates;
    double events = 0;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      rates.push_back(double(count) / draw(count));
      for (const auto& engine : engines_) {
        events += double(engine->effort.events) / repeats;
        result.kernel_seconds += engine->effort.kernel_seconds / repeats;
        result.transfer_seconds += engine->effort.transfer_seconds / repeats;
      }
    }
    std::ranges::sort(rates);
    result.samples_per_second = (rates[(repeats - 1) / 2] + rates[repeats / 2]) / 2;
    result.slowest = rates.front();
    result.fastest = rates.back();
    result.events_per_second = result.samples_per_second * events / double(count);
    return result;
  }

  Payload samples;

 private:
  const Task& task_;
  const RunOptions& options_;
  Engines engines_;
  uint64_t least_ = 1;  ///< The fewest samples that keep it busy.
  double last_seconds_ = 0;
};

DeviceBench measure_device(const DeviceInfo& device, Contestant& contestant, const BenchOptions& what) {
  DeviceBench result = {device, what.samples.value_or(virtual_samples), 0, true, std::nullopt};
  const bool timed = !device.is_virtual || is_modelled(device);
  if (!timed || what.samples) contestant.draw(result.samples);
  if (!timed) return result;
  if (!what.samples) result.samples = contestant.calibrate(what.seconds);
  result.throughput = contestant.time(result.samples, what.repeats);
  return result;
}

}  // namespace

BenchReport bench(const Model& model, const BenchOptions& what, const RunOptions& given) {
  const RunOptions options = with_implied_method(given);
  if (what.samples == 0) throw InputError("a benchmark needs at least one sample; raise `samples`");
  if (!options.job.empty()) throw InputError("a benchmark is not kept in a job; leave the job out");
  if (what.repeats < 1 || what.repeats > 1000) throw InputError("`repeats` must be from 1 to 1000");
  if (!(what.seconds > 0 && what.seconds <= 1e6))
    throw InputError("`seconds` must be above 0 and at most 1e6 seconds");
  Watch watch(options);
  DeviceChoice choice = choose_devices(options.device, options.threads, {}, watch.heartbeat());
  if (choice.reserves) choice.gpus = choose_gpus(options.device, {}, watch.heartbeat());
  const std::shared_ptr<const Chain> chain = chain_of(model, options);
  Task task = task_of(chain, resolve_method(chain, options.method),
                      options.seed ? *options.seed : random_seed(), options);
  if (options.started) options.started({task.method, choice.name(), task.seed});
  require_consent(*chain, options);
  if (!spec_of(task.method).exact()) {
    task.yield = Yield::weighted_samples;
    task.lead =
        find_approach(task, asked_lead(task.method, options), std::nullopt, choice.threads, watch.heartbeat())
            .lead;
  }

  const DeviceList list = devices();
  BenchReport report = {task.method, task.seed, choice.threads, what.repeats, {}, list.no_gpu_reason};
  if (choice.gpus.empty() && list.no_gpu_reason.empty()) report.no_gpu_reason = "only the CPU was asked for";
  Contestant cpu(task, {{}, choice.threads}, options);
  report.devices.push_back(measure_device(list.devices[0], cpu, what));
  for (const int number : choice.gpus) {
    const DeviceChoice alone = {{number}, choice.threads, std::nullopt, {.audited = false}};
    Contestant gpu(task, alone, options);
    DeviceBench result =
        measure_device(*std::ranges::find(list.devices, alone.name(), &DeviceInfo::id), gpu, what);
    const size_t words = is_modelled(result.device) ? 0 : std::min(cpu.samples.size(), gpu.samples.size());
    result.compared = std::min<uint64_t>(words / task.payload_words(1), result.samples);
    result.agrees =
        std::ranges::equal(std::span(cpu.samples).first(words), std::span(gpu.samples).first(words));
    if (result.throughput)
      result.throughput->speedup =
          result.throughput->samples_per_second / report.devices[0].throughput->samples_per_second;
    report.devices.push_back(std::move(result));
  }
  return report;
}

}  // namespace exactq
