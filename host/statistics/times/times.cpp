#include "host/statistics/times/times.hpp"

#include <algorithm>
#include <cmath>

#include <exactq/error.hpp>

#include "host/chain/general/general_chain.hpp"
#include "host/statistics/times/trial.hpp"

namespace exactq {
namespace {

using Asks = TimeQuestion::Asks;
using general::Deadline;

constexpr uint64_t steps_without_window = 1 << 14;
// A replica's totals then fit 63 bits.
constexpr uint64_t most_steps = 1 << 28;
// No run follows a customer for so many steps.
constexpr double never = 0x1p40;
constexpr size_t most_chances = 1 << 26;

void add_deadline(SurveyPlan& plan, double time) {
  if (time >= never) return plan.deadlines.push_back({uint64_t(2 * never), 0, 0});
  const Poisson steps(time, 1e-12);
  plan.deadlines.push_back({steps.first + 1, uint32_t(plan.chances.size()), uint32_t(steps.chances.size())});
  double below = 0;
  for (const double chance : steps.chances)
    plan.chances.push_back(uint32_t(std::llround((below += chance) * Deadline::certain)));
  if (plan.chances.size() > most_chances)
    throw LimitError(
        "the times asked about are too many and too long to table; ask for fewer, or shorter ones");
}

}  // namespace

std::optional<uint32_t> Times::add(const Query& query, const Chain& chain) {
  const std::optional<TimeQuestion> question = time_question(query, chain.model);
  if (!question) return std::nullopt;
  Asked& asked = asked_.emplace_back(Asked{*question});
  if (!question->known) {
    asked.survey = std::ranges::find(subjects_, question->subject) - subjects_.begin();
    if (asked.survey == subjects_.size()) subjects_.push_back(question->subject);
  }
  return asked_.size() - 1;
}

TimeChoices Times::tune(Pilot& pilot, uint64_t window) const {
  if (!surveyed()) return {};
  const Chain& chain = pilot.chain();
  TimeChoices choices = {uint32_t(window == 0 ? steps_without_window : std::min(window, most_steps)), {}, {}};
  const TrialSetting setting(pilot, subjects_.size());
  std::vector<StepLaw> laws;
  for (uint32_t survey = 0; survey < subjects_.size(); ++survey) {
    size_t deadlines = 0;
    for (const Asked& asked : asked_)
      if (asked.survey == survey) deadlines += asked.question.asks == Asks::quantile ? grid_points : 1;
    SurveyPlan plan = survey_of(subjects_[survey], chain.model, chain.general->places);
    plan.steps = choices.steps;
    TimeTrial trial = try_survey(std::move(plan), deadlines, setting);
    choices.strides.push_back(trial.stride);
    laws.push_back(std::move(trial.law));
  }
  for (const Asked& asked : asked_)
    if (asked.survey != nobody && asked.question.asks == Asks::quantile)
      choices.grids.push_back(quantile_grid(laws[asked.survey], asked.question.number));
  return choices;
}

SurveyPlan Times::plan(const Chain& chain, uint32_t survey, uint32_t first_observable) {
  SurveyPlan plan = survey_of(subjects_[survey], chain.model, chain.general->places);
  plan.followed = first_observable;
  std::vector<double> times;
  bool to_the_end = false;
  for (const Asked& asked : asked_) {
    if (asked.survey != survey) continue;
    times.insert(times.end(), asked.times.begin(), asked.times.end());
    to_the_end |= asked.question.asks == Asks::mean;
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  for (const double time : times) add_deadline(plan, time);
  if (!to_the_end) plan.horizon = plan.deadlines.back().first + plan.deadlines.back().chances;

  for (Asked& asked : asked_) {
    if (asked.survey != survey) continue;
    asked.followed = plan.followed;
    asked.observables.assign(asked.times.empty() ? 1 : 0, plan.followed + 1);
    for (const double time : asked.times)
      asked.observables.push_back(plan.followed + 2 +
                                  (std::ranges::lower_bound(times, time) - times.begin()));
  }
  return plan;
}

void Times::adopt(const Chain& chain, const TimeChoices& choices, Measurement& measurement) {
  const auto require = [](bool holds) {
    if (!holds) throw InputError("the job's plan for times does not fit its queries; begin a new job");
  };
  require(choices.strides.size() == subjects_.size() && std::ranges::count(choices.strides, 0U) == 0);
  if (!surveyed()) return;
  require(choices.steps > 0 && choices.steps <= most_steps);
  rate_ = chain.general->total_rate;
  auto grid = choices.grids.begin();
  for (Asked& asked : asked_) {
    if (asked.survey == nobody || asked.question.asks == Asks::mean) continue;
    asked.times = {asked.question.number * rate_};
    if (asked.question.asks != Asks::quantile) continue;
    require(grid != choices.grids.end() && !grid->empty() && grid->front() == 0 &&
            std::ranges::is_sorted(*grid));
    asked.times = *grid++;
    asked.times.push_back(INFINITY);
  }
  for (uint32_t survey = 0; survey < subjects_.size(); ++survey) {
    SurveyPlan& added = measurement.surveys.emplace_back(plan(chain, survey, measurement.rules.size()));
    added.steps = choices.steps;
    added.stride = choices.strides[survey];
    measurement.rules.insert(measurement.rules.end(), 2 + added.deadlines.size(),
                             {INT64_MAX, added.followed, measurement.corrections != nobody});
  }
}

TimeAnswer Times::answer(uint32_t number, std::span<const Tally> tallies, const Intervals& intervals,
                         const Shares& shares) const {
  const Asked& asked = asked_[number];
  const TimeQuestion& question = asked.question;
  if (question.known) return {{*question.known, *question.known, *question.known}, ""};
  const auto sums_of = [&](uint32_t observable, long double unit) {
    const Tally& own = tallies[observable];
    const Tally& customers = tallies[asked.followed];
    return RatioSums{own.total() / unit,
                     customers.total(),
                     own.squares.value() / unit / unit,
                     own.cross.value() / unit,
                     customers.squares.value(),
                     intervals.allowance(observable) / unit,
                     intervals.allowance(asked.followed)};
  };
  if (question.asks == Asks::mean) return shares.mean(sums_of(asked.observables[0], rate_));
  std::vector<TimeAnswer> late;
  late.reserve(asked.observables.size());
  for (const uint32_t observable : asked.observables)
    late.push_back(shares.share(sums_of(observable, Deadline::certain)));
  if (question.asks != Asks::quantile) return question.asks == Asks::late ? late[0] : complement(late[0]);
  std::vector<double> times = asked.times;
  for (double& time : times) time /= rate_;
  return quantile_between(times, late, question.number);
}

}  // namespace exactq
