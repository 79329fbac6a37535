#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>
#include <exactq/run.hpp>

namespace exactq {

struct BenchOptions {
  /// Samples in each repeat. By default, as many as each device draws in about `seconds`.
  std::optional<std::uint64_t> samples;
  double seconds = 0.5;
  int repeats = 5;
};

struct Throughput {
  double samples_per_second = 0;  ///< The median over the repeats.
  double slowest = 0;
  double fastest = 0;
  double events_per_second = 0;  ///< Counting every event of every horizon tried.
  double speedup = 1;            ///< Over the CPU.
  double kernel_seconds = 0;     ///< Of a GPU, in a mean repeat, summed over its streams.
  double transfer_seconds = 0;
};

struct DeviceBench {
  DeviceInfo device;
  std::uint64_t samples = 0;   ///< In each repeat.
  std::uint64_t compared = 0;  ///< Samples checked against the CPU's; 0 for the CPU itself.
  bool agrees = true;
  std::optional<Throughput> throughput;  ///< Absent for a virtual GPU, whose times mean nothing.
};

struct BenchReport {
  Method method = Method::automatic;
  std::uint64_t seed = 0;
  int threads = 0;
  int repeats = 0;
  std::vector<DeviceBench> devices;  ///< The CPU first.
  std::string no_gpu_reason;         ///< Empty if a GPU took part.
};

/// Times the sampling of a model on the CPU and on each GPU that `options.device` allows.
BenchReport bench(const Model& model, const BenchOptions& what = {}, const RunOptions& options = {});

}  // namespace exactq
