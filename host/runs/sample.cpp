#include "host/runs/sample.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/memory.hpp"
#include "host/runs/guarantee.hpp"
#include "host/runs/run.hpp"

namespace exactq {
namespace {

RunInfo stream_payloads(const Model& model, uint64_t count, const RunOptions& options, Yield yield,
                        const std::function<void(Range, const Payload&)>& use) {
  const Range range = range_of(options, count);
  Watch watch(options);
  Run run(chain_of(model, options), options, watch, yield);
  const Chain& chain = *run.task().chain;
  if (options.warn) std::ranges::for_each(stand_in_caveats(chain), options.warn);
  if (options.warn && chain.general) std::ranges::for_each(chain.general->notes, options.warn);
  run.find_approach();
  Progress progress = {0, count, 0, std::nullopt};
  const auto deliver = [&](Range done, const Payload& payload) {
    use(done, payload);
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

}  // namespace

SampleSink collector(Samples& samples, uint64_t count, uint64_t limit) {
  require_memory(double(count) * double(samples.columns.size()) * sizeof(std::int32_t), limit,
                 fmt::format("holding {} samples", count), "draw fewer at a time, or stream them");
  samples.lengths.reserve(count * samples.columns.size());
  return [&samples](std::span<const std::int32_t> rows) {
    samples.lengths.insert(samples.lengths.end(), rows.begin(), rows.end());
  };
}

std::vector<std::int64_t> weighted_rows(const Payload& payload, uint64_t first, size_t columns) {
  std::vector<std::int64_t> rows;
  auto index = std::int64_t(first) - 1;
  for (auto row = payload.begin(); row != payload.end(); row += std::ptrdiff_t(columns + 1)) {
    index += RowSign(*row) == RowSign::first;
    rows.insert(rows.end(), {index, RowSign(*row) == RowSign::minus ? -1 : 1});
    rows.insert(rows.end(), row + 1, row + std::ptrdiff_t(columns + 1));
  }
  return rows;
}

RunInfo stream_samples(const Model& model, std::uint64_t count, const SampleSink& sink,
                       const RunOptions& options) {
  return stream_payloads(model, count, with_implied_method(options), Yield::samples,
                         [&](Range /*done*/, const Payload& payload) { sink(as_rows(payload)); });
}

RunInfo stream_weighted_samples(const Model& model, std::uint64_t count, const WeightedSink& sink,
                                const RunOptions& options) {
  RunOptions settled = options;
  if (options.method == Method::automatic) settled.method = Method::pairs;
  if (settled.method != Method::pairs)
    throw InputError(
        fmt::format("`weighted` samples are those of `method` pairs, not {}; leave one of the two out",
                    to_string(options.method)));
  const size_t columns = model.columns().size();
  return stream_payloads(
      model, count, with_implied_method(settled), Yield::weighted_samples,
      [&](Range done, const Payload& payload) { sink(weighted_rows(payload, done.first, columns)); });
}

Samples sample(const Model& model, std::uint64_t count, const RunOptions& options) {
  Samples samples = {{}, model.columns(), {}};
  const SampleSink sink = collector(samples, count, options.max_memory.value_or(default_memory_limit()));
  samples.run = stream_samples(model, count, sink, options);
  return samples;
}

}  // namespace exactq
