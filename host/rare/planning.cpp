#include "host/rare/planning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/rare/basic_survey.hpp"
#include "host/rare/general_survey.hpp"

namespace exactq {
namespace {

// The share of the budget that all the fitting may take.
constexpr double fitting_share = 0.3;
// The stationary trajectory's share of a replica's work. It needs more where it must also meet high feeds.
constexpr double stationary_share = 0.3;
constexpr double stationary_share_with_feed = 0.55;

/// Sets how many observations a replica makes, and how many particles start from them, to take about
/// `nanoseconds`. A trial measures what a particle really costs, since an inexact importance adds steps.
void size_way(Fit& fit, double nanoseconds, Surveyor& surveyor, const Pilot& pilot) {
  ExcursionPlan& plan = fit.plan;
  const double a_step = fit.step_nanoseconds;
  plan.spacing = uint32_t(a_step / 4);
  const double an_observation = 10.0 * plan.spacing + a_step + 2.0 * pilot.chain().columns();
  const double share = plan.coordinates.banded ? stationary_share_with_feed : stationary_share;
  const auto fill = [&](double total) {
    plan.observations = uint32_t(std::clamp(share * total / an_observation, 1.0, 1e9));
    plan.particle_value =
        fit.probability * plan.observations / std::max((1 - share) * total / fit.nanoseconds, 0.25);
  };
  constexpr double particles_a_trial = 16;
  fill(particles_a_trial * fit.nanoseconds / (1 - share));
  const double most_steps = 50 * particles_a_trial * fit.nanoseconds / a_step + plan.observations;
  double steps = 0;
  double particles = 0;
  for (size_t row = 0; row < surveyor.sample_count() && steps * a_step < pilot.nanoseconds() / 200; ++row) {
    const auto goes_on = [&](const ExcursionProgress& progress) {
      pilot.heartbeat();
      return double(progress.steps) < most_steps &&
             double(progress.steps) * a_step < pilot.nanoseconds() / 50;
    };
    const ExcursionProgress end = surveyor.try_out(plan, row, goes_on);
    steps += double(end.steps - end.observed);
    particles += particles_a_trial;
  }
  fit.nanoseconds = std::max(fit.nanoseconds, steps * a_step / particles);
  fill(nanoseconds);
}

RarePlan plan_event(const RareEvent& event, Surveyor& surveyor, const Pilot& pilot, double fitting_a_way,
                    double nanoseconds) {
  // A way must follow the queues of those before it, to leave out what they count. The slow ones are cheap to
  // follow.
  Ways ways = event.ways;
  std::ranges::stable_sort(ways, {}, [&](const Way& way) { return surveyor.pace(way); });
  Term any = 0;
  if (event.loss_place != nobody)
    for (const Way& way : ways) any = greatest_of(std::move(any), way.holds());

  RarePlan rare;
  std::vector<Fit> fits;
  Term earlier = 0;
  double expected = 0;
  for (const Way& way : ways) {
    Fit fit = surveyor.fit(way, earlier, any, event.loss_place, fitting_a_way);
    earlier = greatest_of(std::move(earlier), way.holds());
    expected += fit.probability;
    rare.leeway = std::max(rare.leeway, fit.leeway);
    fits.push_back(std::move(fit));
  }
  // A way that is known to add nothing to the sum need not be followed.
  const auto negligible = [&](const Fit& fit) {
    return !fit.obstacle.empty() && fit.probability * fit.leeway < 1e-6 * expected;
  };
  std::erase_if(fits, negligible);
  for (const Fit& fit : fits)
    if (rare.obstacle.empty() || rare.obstacle == impossible_event) rare.obstacle = fit.obstacle;
  if (fits.empty()) rare.obstacle = impossible_event;
  if (!rare.obstacle.empty()) return {.ways = {}, .obstacle = rare.obstacle};

  rare.probability = expected;
  // The ways may overlap, and then the event is as unlikely as the likeliest of them.
  rare.least_probability = std::ranges::max(fits, {}, &Fit::probability).probability;
  if (event.loss_place != nobody)
    rare.loss_rate = expected * std::max(surveyor.greatest_loss_rate(event.loss_place), 1e-40);
  for (Fit& fit : fits) {
    // Each way gets work by its probability, and some in any case, lest the fit be wrong.
    size_way(fit, nanoseconds * (0.8 * fit.probability / expected + 0.2 / double(fits.size())), surveyor,
             pilot);
    rare.ways.push_back(std::move(fit.plan));
  }
  return rare;
}

}  // namespace

std::vector<RarePlan> plan_rare_events(const std::vector<RareEvent>& events, Pilot& pilot,
                                       double nanoseconds_a_replica) {
  size_t ways = 0;
  for (const RareEvent& event : events) ways += event.ways.size();
  if (ways > most_searched_ways)
    throw InputError(fmt::format(
        "`rare` can search for {} events or ways to them, and these have {}; name fewer with `queries`",
        most_searched_ways, ways));
  const auto surveyor = pilot.chain().general ? general_surveyor(pilot) : basic_surveyor(pilot);
  std::vector<RarePlan> plans;
  plans.reserve(events.size());
  for (const RareEvent& event : events)
    plans.push_back(plan_event(event, *surveyor, pilot,
                               fitting_share * pilot.nanoseconds() / double(std::max<size_t>(ways, 1)),
                               nanoseconds_a_replica / double(events.size())));
  return plans;
}

}  // namespace exactq
