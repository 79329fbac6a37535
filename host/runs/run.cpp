#include "host/runs/run.hpp"

#include <fmt/core.h>

#include <random>

#include "host/chain/memory.hpp"
#include "host/jobs/cluster.hpp"
#include "host/jobs/recording.hpp"
#include "host/methods/choice.hpp"
#include "host/model/provenance.hpp"
#include "host/runs/automatic.hpp"
#include "host/runs/guarantee.hpp"
#include "host/statistics/times/question.hpp"

namespace exactq {
namespace {

Placement placement() {
  return Cluster::current() != nullptr ? Cluster::current()->placement() : Placement{};
}

}  // namespace

uint64_t memory_limit(const RunOptions& options) {
  return options.max_memory.value_or(default_memory_limit() / placement().local_ranks);
}

std::string version() { return EXACTQ_VERSION; }

uint64_t random_seed() {
  std::random_device entropy;
  return std::uniform_int_distribution<uint64_t>(0, (uint64_t{1} << 48) - 1)(entropy);
}

std::shared_ptr<const Chain> chain_of(const Model& model, const RunOptions& options,
                                      const EstimateOptions* asked) {
  Method method = options.method;
  if (method == Method::automatic && !options.job.empty())
    if (const std::optional<Manifest> begun = read_manifest(options.job)) method = begun->recipe.method;
  const bool has_times = asked != nullptr && asks_for_times(asked->queries);
  return std::make_shared<const Chain>(has_times ? with_time_caveats(model) : model, memory_limit(options),
                                       tables_for(method, asked));
}

RunOptions with_implied_method(RunOptions options) {
  if (options.method == Method::automatic && options.lag) options.method = Method::pairs;
  static_cast<void>(asked_lead(options.method, options));
  return options;
}

Task task_of(std::shared_ptr<const Chain> chain, Method method, uint64_t seed, const RunOptions& options) {
  if (options.max_steps == 0) throw InputError("`max_steps` must be at least 1");
  // No run lives to see the end of time, so a greater limit means none.
  return {std::move(chain),      method,         seed, std::min(options.max_steps, end_of_time / 2),
          memory_limit(options), Yield::samples, {}};
}

Range range_of(const RunOptions& options, std::optional<uint64_t> count) {
  if (options.first >= first_pilot_index || count.value_or(0) > first_pilot_index - options.first)
    throw InputError(
        fmt::format("sample indices end at {}; lower `first` or `count`", first_pilot_index - 1));
  return {options.first, count.value_or(first_pilot_index - options.first)};
}

Run::Run(std::shared_ptr<const Chain> chain, const RunOptions& options, Watch& watch, Yield yield,
         const EstimateOptions* asked)
    : options_(options),
      watch_(watch),
      devices_(choose_devices(options.device, options.threads,
                              {placement().local_rank, placement().local_ranks}, watch.heartbeat())) {
  task_ = task_of(std::move(chain), options.method, options.seed ? *options.seed : random_seed(), options);
  task_.yield = yield;
  // A job that has begun has chosen its samples.
  const bool automatic = options.method == Method::automatic;
  const std::optional<Manifest> begun =
      automatic && !options.job.empty() ? read_manifest(options.job) : std::nullopt;
  const bool keeps_family = begun && obstacle(*task_.chain, begun->recipe.method).empty();
  task_.method = keeps_family ? best_of_family(*task_.chain, begun->recipe.method)
                              : resolve_method(task_.chain, options.method, watch.heartbeat());
  if (yield == Yield::samples)
    task_.method = exact_method(*task_.chain, task_.method, automatic && !keeps_family);
  // Before a job is begun with it.
  require_consent(*task_.chain, options);
  // A GPU is audited on the CPU.
  require_room(*task_.chain, task_.method, cpu_shape(), task_.max_memory);

  if (!options.job.empty()) job_.emplace(options.job, Job::Access::write);
  recipe_ = {to_toml(task_.chain->model), task_.method, task_.seed, std::nullopt};
  if (asked != nullptr) recipe_.estimate = {*asked, {}, 0};
  if (const std::optional<uint64_t> lead = asked_lead(task_.method, options)) recipe_.approach = {*lead, ""};
  if (job_ && job_->manifest()) {
    if (!options.seed) task_.seed = recipe_.seed = job_->manifest()->recipe.seed;
    job_->require_match(recipe_, options.first);
  }
  if (options.started) options.started(info());
}

RunInfo Run::info() const {
  return with_lead(
      {task_.method, reserves_ ? devices_.name(*reserves_) : devices_.name(), task_.seed, placement().ranks},
      recipe_.approach);
}

void Run::find_approach(std::optional<double> seconds) {
  if (spec_of(task_.method).exact()) return;
  recipe_.approach = job_ && job_->manifest()
                         ? job_->manifest()->recipe.approach.value()
                         : exactq::find_approach(task_, asked_lead(task_.method, options_), seconds,
                                                 threads(), watch_.heartbeat());
  task_.lead = recipe_.approach->lead;
}

const EstimateRecipe* Run::resumed_estimate() const {
  return job_ && job_->manifest() ? &job_->manifest()->recipe.estimate.value() : nullptr;
}

void Run::measure(const PilotChoices& choices, const Estimator& estimator) {
  EstimateRecipe& recipe = *recipe_.estimate;
  if (const EstimateRecipe* kept = resumed_estimate()) recipe.format = kept->format;
  recipe.choices = choices;
  recipe.layout = layout_of(estimator, recipe.format);
  task_.measurement = estimator.measurement();
}

bool Run::tick(const Schedule& schedule) const {
  return !schedule.tick || schedule.tick() == Verdict::proceed;
}

void Run::cover(const Schedule& schedule, bool planned) {
  const Range all = schedule.range;
  if (!job_) {
    if (all.count > 0) compute(schedule, all, nullptr);
    return;
  }
  job_->plan(recipe_, {all.first, planned ? all.count : 0});
  Records& records = job_->records([&] { watch_.report({}); });
  if (const std::string damage = records.damage(); !damage.empty() && options_.warn)
    options_.warn(damage + "; what they held is computed again");

  try {
    resume(schedule, records);
  } catch (const Interrupted&) {
    // A machine that is pre-empted may lose its power moments after the signal.
    job_->sync();
    throw;
  }
  job_->sync();
}

void Run::resume(const Schedule& schedule, Records& records) {
  const Range all = schedule.range;
  uint64_t next = all.first;
  bool going = true;
  for (const auto& [first, record] : records.found()) {
    if (!going || first >= all.end()) break;
    if (next < first) going = compute(schedule, {next, first - next}, &records);
    next = std::min(record.range.end(), all.end());
    going = going && replay(schedule, record, {first, next - first});
  }
  if (going && next < all.end()) compute(schedule, {next, all.end() - next}, &records);
}

bool Run::replay(const Schedule& schedule, const Record& record, Range wanted) {
  // Sums cannot be cut short.
  if (wanted != record.range && task_.yield == Yield::tallies) return compute(schedule, wanted, nullptr);
  Payload payload = job_->records().read(record);
  task_.cut_short(payload, wanted.count);
  const bool going = schedule.deliver(wanted, payload) == Verdict::proceed;
  // A time budget is for new work: what the job holds is always used.
  static_cast<void>(tick(schedule));
  return going;
}

bool Run::compute(const Schedule& schedule, Range range, Records* keep) {
  if (!tick(schedule)) return false;
  if (engines_.empty()) {
    engines_ = make_engines(task_, devices_, watch_.heartbeat());
    if (Cluster* cluster = Cluster::current())
      std::ranges::move(cluster->engines(recipe_, task_.yield, options_), std::back_inserter(engines_));
  }
  Schedule part = schedule;
  part.range = range;
  part.warn = options_.warn;
  if (devices_.reserves)
    part.reserves = [&](const StopFlag& stop) -> const Engines& {
      if (!reserves_) reserves_ = reserve_engines(task_, *devices_.reserves, stop);
      return *reserves_;
    };
  const Verdict verdict =
      keep == nullptr ? run_schedule(task_, engines_, part) : run_recorded(task_, engines_, part, *keep);
  abandoned_ = verdict == Verdict::stop;
  return verdict == Verdict::proceed;
}

}  // namespace exactq
