// The throughput of each device.
#include <fmt/core.h>

#include <exactq/report.hpp>

#include "host/output/svg/bar_chart.hpp"
#include "host/output/svg/labels.hpp"

namespace exactq {
namespace svg {
namespace {

Bar device_bar(const DeviceBench& bench, int threads) {
  const bool cpu = bench.device.id == "cpu";
  Bar bar = {cpu ? "cpu, " + counted(threads, "thread") : bench.device.id, bench.device.name, std::nullopt,
             ""};
  if (bench.throughput && !bench.device.is_virtual) {
    const Throughput& speed = *bench.throughput;
    bar.interval = {speed.samples_per_second, speed.slowest, speed.fastest};
    if (!cpu) bar.remark = number_label(speed.speedup) + " × the CPU";
  } else {
    bar.remark = bench.device.is_virtual ? "virtual, so not timed" : "not timed";
    if (bench.agrees && bench.compared > 0) bar.remark += "; agrees on " + counted(bench.compared, "sample");
  }
  if (!bench.agrees) bar.remark += "; SAMPLES DIFFER";
  return bar;
}

}  // namespace
}  // namespace svg

std::string to_svg(const BenchReport& report) {
  using namespace svg;
  std::vector<Bar> bars;
  bars.reserve(report.devices.size());
  for (const DeviceBench& bench : report.devices) bars.push_back(device_bar(bench, report.threads));
  std::vector<std::string> notes = {fmt::format("Median, slowest and fastest of {}; method {}, seed {}",
                                                counted(report.repeats, "repeat"), to_string(report.method),
                                                report.seed)};
  if (!report.no_gpu_reason.empty()) notes.push_back("No GPU: " + report.no_gpu_reason);
  return bar_chart("Sampling throughput", notes, bars, "exact samples a second");
}

}  // namespace exactq
