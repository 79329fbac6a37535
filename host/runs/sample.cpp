#include "host/runs/sample.hpp"

#include <fmt/core.h>

#include "host/chain/memory.hpp"
#include "host/runs/run.hpp"

namespace exactq {

SampleSink collector(Samples& samples, uint64_t count, uint64_t limit) {
  require_memory(double(count) * double(samples.columns.size()) * sizeof(std::int32_t), limit,
                 fmt::format("holding {} samples", count), "draw fewer at a time, or stream them");
  samples.lengths.reserve(count * samples.columns.size());
  return [&samples](std::span<const std::int32_t> rows) {
    samples.lengths.insert(samples.lengths.end(), rows.begin(), rows.end());
  };
}

RunInfo stream_samples(const Model& model, std::uint64_t count, const SampleSink& sink,
                       const RunOptions& options) {
  const Range range = range_of(options, count);
  Watch watch(options);
  Run run(chain_of(model, options), options, watch, Yield::samples);
  Progress progress = {0, count, 0, std::nullopt};
  const auto deliver = [&](Range done, const Payload& payload) {
    sink(as_rows(payload));
    progress.done += done.count;
    return Verdict::proceed;
  };
  const auto tick = [&] {
    watch.report(progress);
    return Verdict::proceed;
  };
  run.cover({range, deliver, tick, {}});
  return run.info();
}

RunInfo stream_weighted_samples(const Model& /*model*/, std::uint64_t /*count*/, const WeightedSink& /*sink*/,
                                const RunOptions& /*options*/) {
  throw InputError("no method gives signed samples");
}

Samples sample(const Model& model, std::uint64_t count, const RunOptions& options) {
  Samples samples = {{}, model.columns(), {}};
  const SampleSink sink = collector(samples, count, options.max_memory.value_or(default_memory_limit()));
  samples.run = stream_samples(model, count, sink, options);
  return samples;
}

}  // namespace exactq
