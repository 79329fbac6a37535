#pragma once

#include <any>
#include <atomic>
#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <exactq/error.hpp>
#include <exactq/run.hpp>

#include "host/chain/chain.hpp"
#include "host/chain/heartbeat.hpp"
#include "host/sampling/measurement.hpp"
#include "host/sampling/pace.hpp"
#include "host/sampling/payload_pool.hpp"

namespace exactq {

using Range = IndexRange;

/// What a range yields: a row of lengths a sample, a Tally an observable, 64 bits a replica, or
/// the rows of signed samples, each after its RowSign.
enum class Yield { samples, tallies, coupling_times, weighted_samples };

enum class RowSign : uint32_t { first, plus, minus };

template <class Values>
Payload to_payload(const Values& values) {
  Payload payload(values.size() * sizeof(values[0]) / sizeof(uint32_t));
  if (!payload.empty()) std::memcpy(payload.data(), values.data(), payload.size() * sizeof(uint32_t));
  return payload;
}

template <class T>
std::vector<T> from_payload(const Payload& payload) {
  std::vector<T> values(payload.size() * sizeof(uint32_t) / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void*>(values.data()), payload.data(), values.size() * sizeof(T));
  return values;
}

inline void add_tallies(std::vector<Tally>& total, const std::vector<Tally>& part) {
  for (size_t rule = 0; rule < total.size(); ++rule) total[rule] = total[rule] + part.at(rule);
}

/// A replica has not coupled within the task's `max_steps`.
class StepLimit : public LimitError {
 public:
  using LimitError::LimitError;
};

/// An error's message, without its advice.
inline std::string what_went_wrong(const std::exception& error) {
  const std::string message = error.what();
  return message.substr(0, message.find("; "));
}

/// Asks engines on other threads to abandon their ranges.
class StopFlag {
 public:
  void raise() { raised_.store(true, std::memory_order_relaxed); }
  [[nodiscard]] bool raised() const { return raised_.load(std::memory_order_relaxed); }
  void check() const {
    if (raised()) throw Interrupted();
  }

 private:
  std::atomic<bool> raised_ = false;
};

/// Everything that fixes what a range yields, and the limits on computing it.
struct Task {
  std::shared_ptr<const Chain> chain;
  Method method = Method::automatic;
  uint64_t seed = 0;
  uint64_t max_steps = 0;
  uint64_t max_memory = 0;
  Yield yield = Yield::samples;
  Measurement measurement;  ///< For tallies.
  /// What the method worked out for every device. Copies of a task share it, so the work is done once.
  std::shared_ptr<std::any> prepared = std::make_shared<std::any>();

  uint64_t lead = 0;  ///< The steps of the lag, or of the warm-up.
  /// The most corrections that any signed sample has been seen to need, finished or not.
  std::shared_ptr<std::atomic<uint64_t>> most_corrections = std::make_shared<std::atomic<uint64_t>>();
  /// The mean coupling time that a pilot has seen, or 0. It spares a GPU's first batch its shortest rounds.
  std::shared_ptr<std::atomic<uint64_t>> piloted_coupling = std::make_shared<std::atomic<uint64_t>>();
  std::shared_ptr<PayloadPool> pool = std::make_shared<PayloadPool>();

  /// The size of a range's payload; the least, for signed samples.
  [[nodiscard]] size_t payload_words(uint64_t count) const;
  /// Where a range's payload ends, if it begins at the word `start` of a longer one.
  [[nodiscard]] size_t payload_end(const Payload& payload, size_t start, uint64_t count) const;
  /// Leaves a payload with only its first `count` samples.
  void cut_short(Payload& payload, uint64_t count) const;
  /// What the method draws for a sample: the columns, and then the rest of its sketch.
  [[nodiscard]] uint32_t row_words() const;
  /// Whether replicas run as Copies.
  [[nodiscard]] bool follows_copies() const;
};

/// The work that an engine has done.
struct Effort {
  uint64_t events = 0;  ///< Each replica's horizons, summed.
  double kernel_seconds = 0;
  double transfer_seconds = 0;
  double loading_seconds = 0;  ///< In compiling and loading kernels, which later ranges are spared.
};

/// Turns ranges into payloads on one CPU thread, one CUDA stream or one remote process.
class Engine {
 public:
  virtual ~Engine() = default;

  /// The payloads of consecutive ranges, one after another. Throws Interrupted soon after `stop` is raised.
  virtual Payload run(std::span<const Range> ranges, const StopFlag& stop) = 0;
  /// The size of range that fills its vectors, which is worth a longer wait for results.
  [[nodiscard]] virtual uint64_t filling_count() const { return 1; }

  /// CUDA's number for its GPU, if it is a GPU's.
  [[nodiscard]] virtual std::optional<int> gpu() const { return std::nullopt; }
  /// Readies a GPU's engine, which must come before it runs, and times the replica `probe` if one is given.
  virtual Readiness start(std::optional<uint64_t> /*probe*/, const StopFlag& /*stop*/) { return {}; }

  std::optional<Pace> pace;  ///< Of a GPU's engine that has started.
  uint64_t contributed = 0;  ///< The replicas of its own that the scheduler has kept.
  Effort effort;
};

using Engines = std::vector<std::unique_ptr<Engine>>;

}  // namespace exactq
