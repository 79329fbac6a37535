#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/analysis/coupling_bounds.hpp"
#include "host/analysis/methods.hpp"
#include "host/runs/run.hpp"
#include "host/statistics/quantiles.hpp"

namespace exactq {
namespace {

// What a method that is shown only for comparison may take.
constexpr double least_patience = 2;
constexpr double patience_over_first = 5;
constexpr uint64_t comparison_memory = 200'000'000;

/// Gives up after `patience` seconds, with `skipped` set.
CouplingTime time_coupling(Run& run, Range range, double patience) {
  Tally tally = Tally::none();
  Progress progress = {0, range.count, 0, std::nullopt};
  const auto deliver = [&](Range done, const Payload& payload) {
    for (const uint64_t steps : from_payload<uint64_t>(payload)) tally = tally + Tally::of(steps, 0, 0);
    progress.done += done.count;
    return Verdict::proceed;
  };
  const auto tick = [&] {
    run.report(progress);
    return run.seconds() > patience ? Verdict::stop : Verdict::proceed;
  };
  run.cover({range, deliver, tick, {}});

  CouplingTime time;
  time.method = run.task().method;
  if (progress.done < range.count) {
    time.skipped = fmt::format("it would take over {:.0f} s", patience);
    return time;
  }
  const auto count = static_cast<long double>(range.count);
  const long double mean = static_cast<long double>(tally.sum) / count;
  const long double variance = std::max(0.0L, tally.squares.value() / count - mean * mean) / (count - 1);
  const double margin =
      range.count == 1 ? INFINITY : student_quantile(0.95, double(count - 1)) * std::sqrt(double(variance));
  return {time.method,
          double(mean),
          std::max(0.0, double(mean) - margin),
          double(mean) + margin,
          tally.least,
          tally.greatest,
          ""};
}

}  // namespace

CouplingReport coupling(const Model& model, std::uint64_t count, const RunOptions& options) {
  if (count == 0) throw InputError("coupling times need at least one replica; raise -n");
  if (!options.job.empty()) throw InputError("coupling times are not kept in jobs; leave the job out");
  if (options.method == Method::product_form)
    throw InputError("method product-form draws directly, and has no coupling time; choose another --method");
  const Range range = range_of(options, count);
  const std::shared_ptr<const Network> network = network_of(model, options);
  RunOptions settled = options;
  if (options.method == Method::automatic) settled.method = choose_coupling_method(*network).method;

  CouplingReport report = {{}, count, {}, coupling_predictions(*network)};
  double patience = 0;
  {
    Run run(network, settled, Yield::coupling_times);
    report.run = run.info();
    report.methods.push_back(time_coupling(run, range, INFINITY));
    patience = std::max(least_patience, patience_over_first * run.seconds());
    settled.max_memory = std::min(run.task().max_memory, comparison_memory);
  }
  if (options.method != Method::automatic) return report;
  settled.seed = report.run.seed;
  settled.started = nullptr;
  for (const Method method : applicable_methods(*network)) {
    if (method == report.run.method || method == Method::product_form) continue;
    settled.method = method;
    try {
      Run run(network, settled, Yield::coupling_times);
      report.methods.push_back(time_coupling(run, range, patience));
    } catch (const LimitError&) {
      report.methods.push_back({method, 0, 0, 0, 0, 0, "it would take too much memory, or too many steps"});
    }
  }
  return report;
}

}  // namespace exactq
