#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/methods/choice.hpp"
#include "host/methods/envelope/predictions.hpp"
#include "host/runs/run.hpp"
#include "host/statistics/quantiles.hpp"

namespace exactq {
namespace {

// What a method that is shown only for comparison may take.
constexpr double least_patience = 2;
constexpr double patience_over_first = 5;
constexpr uint64_t comparison_memory = 200'000'000;

/// Gives up after `patience` seconds, with `skipped` set.
CouplingTime time_coupling(Run& run, Watch& watch, Range range, double patience) {
  Tally tally = Tally::none();
  Progress progress = {0, range.count, 0, std::nullopt};
  const auto deliver = [&](Range done, const Payload& payload) {
    for (const uint64_t steps : from_payload<uint64_t>(payload)) tally = tally + Tally::of(steps, 0, 0);
    progress.done += done.count;
    return Verdict::proceed;
  };
  const auto tick = [&] {
    watch.report(progress);
    return watch.seconds() > patience ? Verdict::stop : Verdict::proceed;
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

CouplingReport coupling(const Model& model, std::uint64_t count, const RunOptions& given) {
  const RunOptions options = with_implied_method(given);
  if (count == 0) throw InputError("coupling times need at least one replica; raise `count`");
  if (!options.job.empty()) throw InputError("coupling times are not kept in jobs; leave the job out");
  if (options.method != Method::automatic && options.method != Method::pairs &&
      !spec_of(options.method).couples())
    throw InputError(fmt::format("method {} {}, and has no coupling time; choose another `method`",
                                 to_string(options.method),
                                 spec_of(options.method).exact() ? "draws directly" : "runs one copy"));
  const Range range = range_of(options, count);
  const std::shared_ptr<const Chain> chain = chain_of(model, options);
  RunOptions settled = options;
  if (options.method == Method::automatic) settled.method = best_coupling_method(*chain);

  CouplingReport report = {
      {}, count, {}, chain->basic ? coupling_predictions(*chain) : std::vector<Prediction>{}};
  double patience = 0;
  {
    Watch watch(settled);
    Run run(chain, settled, watch, Yield::coupling_times);
    run.find_approach();
    report.methods.push_back(time_coupling(run, watch, range, INFINITY));
    report.run = run.info();
    patience = std::max(least_patience, patience_over_first * watch.seconds());
    settled.max_memory = std::min(run.task().max_memory, comparison_memory);
  }
  if (options.method != Method::automatic) return report;
  settled.seed = report.run.seed;
  settled.started = nullptr;
  for (const Method method : applicable_methods(*chain)) {
    if (method == report.run.method || !spec_of(method).couples()) continue;
    settled.method = method;
    try {
      Watch watch(settled);
      Run run(chain, settled, watch, Yield::coupling_times);
      report.methods.push_back(time_coupling(run, watch, range, patience));
    } catch (const LimitError&) {
      report.methods.push_back({method, 0, 0, 0, 0, 0, "it would take too much memory, or too many steps"});
    }
  }
  return report;
}

}  // namespace exactq
