#include "host/statistics/approach.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "host/chain/general/general_chain.hpp"
#include "host/methods/method.hpp"
#include "host/statistics/pilot.hpp"
#include "host/statistics/scouts.hpp"
#include "host/statistics/slow_phases.hpp"

namespace exactq {
namespace {

constexpr double usual_seconds = 10;
// Without a budget, copies get the patience of a run this long.
constexpr double patient_seconds = 60;
// The shares of the budget that one pair may take to meet, and that the pilot spends on more pairs.
constexpr double meeting_share = 0.25;
constexpr double survey_share = 0.05;
constexpr double warm_up_share = 0.1;
constexpr uint64_t shortest_lag = 32;
constexpr uint64_t fewest_pairs = 4;
constexpr uint64_t most_pairs = 128;
// Past the mean by so many deviations lie 1% of an exponential time.
constexpr double deviations_to_tail = 3.6;

/// To three significant bits, so that the figure looks like what it is.
uint64_t rounded_up(double steps) {
  const uint64_t whole = std::max(uint64_t(steps), shortest_lag);
  return round_up(whole, std::bit_floor(whole) / 4);
}

/// No start is likely to be in a phase that services seldom enter, so no pilot would see how long it lasts.
uint64_t least_lead(const Chain& chain) {
  constexpr double stays = 8;
  double longest = 0;
  for (const SlowPhase& phase : slow_phases(chain.model))
    if (phase.queue) longest = std::max(longest, phase.stay);
  return rounded_up(std::min(stays * longest * chain.general->total_rate, 0x1p40));
}

uint64_t tail_of(const std::vector<uint64_t>& times) {
  const auto count = double(times.size());
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count;
  double squares = 0;
  for (const uint64_t time : times) squares += (double(time) - mean) * (double(time) - mean);
  // A few times say little of their spread.
  const double least_deviation = mean * 4 / (count + 2);
  return rounded_up(mean + deviations_to_tail * std::max(std::sqrt(squares / (count - 1)), least_deviation));
}

/// The meeting time depends on the lag, until the leading copy has forgotten its start. So it grows until it
/// bears itself out.
uint64_t find_lag(Task task, std::optional<double> seconds, int threads, const Heartbeat& heartbeat) {
  const double a_step = spec_of(Method::pairs).nanoseconds_a_step(*task.chain);
  const auto steps_in = [&](double time) { return 1e9 * std::min(time, 1e6) / a_step; };
  const auto patience = uint64_t(std::max(steps_in(meeting_share * seconds.value_or(patient_seconds)), 1e5));
  const double survey = steps_in(survey_share * std::min(seconds.value_or(usual_seconds), usual_seconds));
  Range pairs = {first_pilot_index, fewest_pairs};
  for (task.lead = shortest_lag;;) {
    const auto times =
        task.lead / 8 > patience ? std::nullopt : trial_times(task, pairs, patience, threads, heartbeat);
    if (!times)
      throw LimitError(
          fmt::format("two copies of {} had not met after {} steps, which is all that {} allows, so there is "
                      "no unbiased estimate; "
                      "raise `seconds`, or use `method` warm-up for an approximate answer",
                      task.chain->model.source, patience,
                      seconds ? fmt::format("a run of {:g} s", *seconds) : "a pilot run"));
    const uint64_t lag = tail_of(*times);
    const uint64_t affordable = std::clamp(uint64_t(2 * survey / double(lag)), fewest_pairs, most_pairs);
    if (lag <= 4 * task.lead && 2 * pairs.count > affordable) return std::max(lag, least_lead(*task.chain));
    pairs = {pairs.end(), affordable};
    task.lead = std::max(task.lead, lag / 2);
  }
}

Approach find_warm_up(const Task& task, std::optional<uint64_t> asked, double seconds,
                      const Heartbeat& heartbeat) {
  const double a_step = spec_of(Method::warm_up).nanoseconds_a_step(*task.chain) * scout_count;
  const auto affordable =
      std::max<uint64_t>(uint64_t(1e9 * std::min(seconds, 1e6) * warm_up_share / a_step), 1024);
  const Forgetting found =
      watch_starts_fade(task, std::min(asked.value_or(affordable), 4 * affordable), !asked, heartbeat);
  // What a few replicas cannot see, many can: so the warm-up goes on for well longer.
  Approach approach = {asked.value_or(std::max(rounded_up(8 * double(found.steps)), least_lead(*task.chain))),
                       ""};
  if (found.column != nobody)
    approach.doubt = fmt::format(
        "empty and crowded starts still disagree after {} steps, with {:.3g} and {:.3g} at \"{}\", so the "
        "answer "
        "may depend on the start; raise `warm_up`",
        found.steps, found.from_empty, found.from_crowded, task.chain->model.columns()[found.column]);
  return approach;
}

}  // namespace

Approach find_approach(const Task& task, std::optional<uint64_t> asked, std::optional<double> seconds,
                       int threads, const Heartbeat& heartbeat) {
  refuse_drift(task, heartbeat);
  if (task.method == Method::warm_up)
    return find_warm_up(task, asked, seconds.value_or(usual_seconds), heartbeat);
  return {asked ? *asked : find_lag(task, seconds, threads, heartbeat), ""};
}

}  // namespace exactq
