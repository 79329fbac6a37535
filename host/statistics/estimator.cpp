#include "host/statistics/estimator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/chain/general/general_chain.hpp"
#include "host/model/rules.hpp"
#include "host/rare/overflows.hpp"
#include "host/statistics/controls/tuning.hpp"
#include "host/statistics/format_1/format_1.hpp"

namespace exactq {
namespace {

constexpr uint64_t window_limit = uint64_t{1} << 32;
// Following customers leaves time for few samples, so the other figures need a window too.
constexpr uint64_t window_beside_times = 1 << 14;
constexpr size_t most_queries = 10'000;
constexpr double least_search_nanoseconds = 1e6;
constexpr double fewest_searching_replicas = 300;
// Beside the searches, a window then takes a tenth of the time at most.
constexpr double search_nanoseconds_a_window_event = 120;
// Controls do not help losses, so they are for runs whose lengths would keep them going this long anyway.
constexpr double nanoseconds_for_losses = 5e8;

EstimateOptions checked(EstimateOptions options) {
  const auto require = [](bool holds, const std::string& message) {
    if (!holds) throw InputError(message);
  };
  const auto positive = [](std::optional<double> value) {
    return !value || (*value > 0 && std::isfinite(*value));
  };
  require(options.confidence > 0 && options.confidence < 1,
          "`confidence` must lie between 0 and 1, as in 0.95");
  require(options.samples != 0, "an estimate needs at least one sample; raise `samples`");
  require(positive(options.relative_error), "`relative_error` must be above 0, as in 0.01 for 1%");
  require(positive(options.seconds), "`seconds` must be above 0 seconds");
  require(options.window.value_or(0) < window_limit,
          fmt::format("`window` must be below {} events", window_limit));
  require(options.queries.size() <= most_queries,
          fmt::format("there are over {} queries; split the run", most_queries));
  return options;
}

}  // namespace

Estimator::Estimator(const Chain& chain, const EstimateOptions& options, int job_format)
    : options_(checked(options)),
      state_(chain, job_format == 1 ? StateTerms::Unseen::impossible : StateTerms::Unseen::possible),
      metrics_((job_format == 1   ? format_1::metrics
                : job_format == 2 ? basic_metrics
                                  : chain_metrics)(state_, options.distributions, observables_)) {
  if (options.rare && asks_for_times(options.queries))
    throw InputError(
        "`rare` cannot search for the times of customers; leave it out, or use solve on a finite network");
  for (const Query& query : options.queries) {
    if (const std::optional<uint32_t> time = times_.add(query, chain)) {
      asked_.emplace_back().time = time;
      continue;
    }
    if (query.kind == QueryKind::quantile) {
      asked_.emplace_back().spread = spreads_.add(query, state_);
      continue;
    }
    Expression expression = parse_expression(query, state_);
    Asked& asked =
        asked_.emplace_back(Asked{observables_.add(expression.value, 1 / expression.parts), std::nullopt});
    if (!options.rare || query.kind != QueryKind::probability || expression.value.is_constant()) continue;
    asked.search = events_.size();
    events_.push_back({std::move(expression.ways->first)});
  }
  if (options.rare && std::ranges::count(options.queries, QueryKind::probability, &Query::kind) == 0)
    add_overflows();
}

void Estimator::add_overflows() {
  const Model& model = chain().model;
  const GeneralChain* tables = chain().general.get();
  const auto add = [&](Overflow::At at, uint32_t index, Ways ways, uint32_t place, const Quantity& losses) {
    overflows_.push_back({at, index, uint32_t(events_.size())});
    events_.push_back({std::move(ways), losses.observable == nobody ? nobody : place});
  };
  for (uint32_t index = 0; index < model.queues.size(); ++index)
    if (const QueueMetrics& queue = metrics_.queues[index]; queue.full.observable != nobody)
      add(Overflow::At::queue, index, ways_to_fill(state_, {int(index)}, 1), index * chain().classes(),
          queue.loss_rate);
  for (uint32_t index = 0; index < model.routers.size(); ++index)
    if (const Quantity& losses = metrics_.router_losses[index]; losses.observable != nobody)
      add(Overflow::At::router, index,
          ways_to_fill(state_, model.routers[index].to, queues_considered(model.routers[index])),
          tables != nullptr ? tables->router_place(index) : chain().router_place(index), losses);
  for (uint32_t index = 0; tables != nullptr && index < model.regions.size(); ++index)
    if (const Quantity& losses = metrics_.region_losses[index]; losses.observable != nobody)
      add(Overflow::At::region, index, ways_to_fill(state_, model.regions[index]),
          tables->regions[index].first_column, losses);
  if (overflows_.empty() &&
      std::ranges::all_of(model.queues, [](const Queue& queue) { return queue.capacity == unlimited; }))
    throw InputError(
        "no queue has a capacity, so `rare` needs an event to look for; add one with `queries`, such as 'cpu "
        ">= 20'");
}

ControlChoices Estimator::choose_controls(Pilot& pilot, const Measurement& measurement,
                                          bool watches_losses) const {
  ControlWishes wishes = {{}, smooth_quantities(metrics_), options_.relative_error};
  for (const Asked& asked : asked_) {
    // Controls would only slow down a run that waits for such a query.
    if ((asked.time || asked.spread) && options_.relative_error) return {};
    wishes.judged.push_back(asked.quantity);
  }
  for (const QueueMetrics& queue : metrics_.queues) {
    if (asked_.empty()) wishes.judged.push_back(queue.length);
    if (watches_losses && queue.loss_rate.observable != nobody)
      wishes.least_nanoseconds = nanoseconds_for_losses;
  }
  return tune_controls(pilot, measurement, wishes);
}

PilotChoices Estimator::tune(Pilot& pilot, bool watches_losses) const {
  PilotChoices choices;
  uint64_t window = options_.window ? *options_.window : pilot.window(options_.relative_error.has_value());
  if (!options_.window && window == 0 && times_.surveyed()) window = window_beside_times;
  if (!events_.empty()) {
    // The searches should cost a few times what the sample does, and leave time for many replicas.
    const double a_replica =
        std::max(least_search_nanoseconds * std::sqrt(double(events_.size())),
                 std::min(3 * pilot.sample_nanoseconds(), pilot.nanoseconds() / fewest_searching_replicas));
    choices.rare = plan_rare_events(events_, pilot, a_replica);
    const bool searches =
        std::ranges::any_of(choices.rare, [](const RarePlan& plan) { return !plan.ways.empty(); });
    if (!options_.window && searches)
      window = std::min(window, std::bit_floor(uint64_t(a_replica / search_nanoseconds_a_window_event)));
  }
  choices.is_signed = pilot.draws_signed_samples();
  choices.spreads =
      spreads_.tune(state_, metrics_, [&](const std::vector<Term>& all) { return pilot.chances(all); });
  // The spacing must allow for the cost of their levels.
  Observables observed = observables_;
  Metrics scratch = metrics_;
  Spreads(spreads_).adopt(choices.spreads, state_, scratch, observed);
  choices.spacing = chain().general ? observed.general_spacing(window)
                                    : observed.spacing(window, chain().table.transitions.size());
  choices.observations = 1 + window / choices.spacing;
  choices.times = times_.tune(pilot, window);
  if (options_.controls && events_.empty())
    choices.controls =
        choose_controls(pilot, observed.measure(choices.spacing, choices.observations), watches_losses);
  return choices;
}

const Measurement& Estimator::adopt(const PilotChoices& choices) {
  EXACTQ_ASSERT(choices.restarts.size() + choices.rare.size() == events_.size());
  spreads_.adopt(choices.spreads, state_, metrics_, observables_);
  measurement_ = observables_.measure(choices.spacing, choices.observations, choices.is_signed);
  times_.adopt(chain(), choices.times, measurement_);
  controls_.adopt(chain(), choices.controls, measurement_);
  measurement_.restarts = choices.restarts;
  measurement_.rare = choices.rare;
  for (size_t score = 0; score < choices.restarts.size() + 2 * choices.rare.size(); ++score)
    measurement_.rules.push_back({saturated_score, uint32_t(measurement_.rules.size()), choices.is_signed});
  return measurement_;
}

}  // namespace exactq
