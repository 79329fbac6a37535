#include "host/statistics/times/trial.hpp"

#include <algorithm>
#include <cmath>

#include "host/chain/general/general_chain.hpp"
#include "host/chain/general/packing.hpp"
#include "host/methods/method.hpp"
#include "kernels/common/general/sketch.hpp"
#include "kernels/cpu/general_fleet.hpp"
#include "kernels/cpu/surveys.hpp"

namespace exactq {
namespace {

using general::Followed;

constexpr double share_of_budget = 0.05;
constexpr double nanoseconds_a_step = 25;
constexpr uint32_t warmed_states = 8;
constexpr double shortest_warm_up = 1 << 12;
constexpr double fewest_steps = 1 << 15;
constexpr double usual_steps = 1 << 20;
constexpr double surveys_a_trial = 6;
constexpr size_t enough_customers = 64;
constexpr double fewest_customers_a_replica = 4;
constexpr uint64_t steps_between_heartbeats = 1 << 18;
// In steps.
constexpr double cost_of_a_deadline = 0.2;
constexpr double cost_of_a_word = 0.02;

struct Seen {
  std::vector<Followed> customers;  ///< Those who were cut short count with the steps that they had taken.
  size_t finished = 0;
  double scouted = 0;
};

/// Nothing if a list outgrows its room.
std::optional<Seen> follow(const HostNetwork& network, const SurveyPlan& plan, const TrialSetting& setting) {
  HostArena arena;
  const general::Survey survey = plan.place(arena);
  std::vector<Length> x(network->width);
  std::vector<Length> spare(network->width);
  Seen seen;
  const auto record = [&](const general::Survey& /*survey*/, const Followed& one) {
    seen.customers.push_back(one);
    ++seen.finished;
  };
  for (size_t index = 0; index < setting.states.size(); ++index) {
    general::unpack(*network, setting.states[index].data(), x.data());
    general::Surveyor surveyor;
    for (uint64_t done = 0; done < plan.steps; done += steps_between_heartbeats) {
      setting.pilot.heartbeat();
      cpu::advance_surveys(surveyor, *network, {&survey, 1}, x.data(), spare.data(),
                           {setting.pilot.seed(), first_pilot_index + index, phase::times},
                           std::min(steps_between_heartbeats, plan.steps - done), record);
      if (x[network->fault_word()] != 0) return std::nullopt;
    }
    if (surveyor.unfinished().weight > 0) seen.customers.push_back(surveyor.unfinished());
    seen.scouted += plan.steps - surveyor.steps_left();
  }
  return seen;
}

StepLaw law_of(const std::vector<Followed>& customers) {
  if (customers.empty()) return {};
  StepLaw law;
  law.done.resize(std::ranges::max(customers, {}, &Followed::steps).steps + 1);
  double all = 0;
  for (const Followed& one : customers) {
    all += one.weight;
    if (!one.unserved) law.done[one.steps] += one.weight;
  }
  double so_far = 0;
  for (double& done : law.done) {
    so_far += done;
    done = so_far / all;
    law.rest.push_back((all - so_far) / all);
  }
  return law;
}

}  // namespace

TrialSetting::TrialSetting(Pilot& given, size_t surveys)
    : pilot(given), most_steps(share_of_budget * given.nanoseconds() / nanoseconds_a_step / double(surveys)) {
  const Chain& chain = pilot.chain();
  const MethodSpec& spec = spec_of(pilot.task().method);
  const bool sketched = spec.exact() && spec.sketch(chain) == general::Sketch::columns;
  const Payload rows = sketched ? given.samples() : Payload();
  const auto warm_up =
      uint64_t(sketched ? 0
                        : std::max(shortest_warm_up, std::min(given.sample_nanoseconds() / nanoseconds_a_step,
                                                              most_steps * double(surveys) / warmed_states)));
  with_enough_room(*chain.general, pilot.task().max_memory, [&](const HostNetwork& network) {
    states.assign(sketched ? rows.size() / chain.columns() : warmed_states,
                  std::vector<Length>(network->width));
    cpu::GeneralFleet fleet(*network);
    for (size_t index = 0; index < states.size(); ++index) {
      const Stream stream = {pilot.seed(), first_pilot_index + index, phase::lead};
      if (sketched) {
        general::complete_sketch(*network, {general::Sketch::columns, nullptr},
                                 &rows[index * chain.columns()], stream, states[index].data());
      } else {
        general::unpack(*network, network.start().first_state, states[index].data());
      }
      fleet.enlist(states[index].data(), stream);
    }
    for (uint64_t time = 0; time < warm_up; time += steps_between_heartbeats) {
      pilot.heartbeat();
      fleet.advance(time, std::min(warm_up, time + steps_between_heartbeats));
    }
    if (fleet.outgrown()) return false;
    Packer packer(*network);
    for (std::vector<Length>& state : states) state = packer.pack(state.data());
    return true;
  });
}

TimeTrial try_survey(SurveyPlan plan, size_t deadlines, const TrialSetting& setting) {
  const double survey_steps = plan.steps;
  double budget = std::clamp(surveys_a_trial * survey_steps, fewest_steps, usual_steps);
  const GeneralChain& chain = *setting.pilot.chain().general;
  // The first round follows everybody, and so sees little but how long they take.
  for (bool first = true;; first = false) {
    plan.steps = uint32_t(budget / (first ? 4 : 1) / double(setting.states.size())) + 1;
    std::optional<Seen> seen;
    with_enough_room(chain, setting.pilot.task().max_memory, [&](const HostNetwork& network) {
      return (seen = follow(network, plan, setting)).has_value();
    });
    double entries = 0;
    double steps = 0;
    for (const Followed& one : seen->customers) {
      entries += double(one.weight) * plan.stride;
      steps += double(one.steps);
    }
    const double cost = steps / std::max<double>(1, double(seen->finished)) +
                        cost_of_a_deadline * double(deadlines) + cost_of_a_word * chain.counts;
    const double between = std::min(cost, survey_steps / fewest_customers_a_replica);
    plan.stride = uint32_t(std::clamp(std::round(between * entries / seen->scouted), 1.0, 1e9));
    const bool can_grow = seen->finished < enough_customers && 4 * budget <= setting.most_steps;
    if (!first && !can_grow) return {plan.stride, law_of(seen->customers)};
    if (!first) budget *= 4;
  }
}

std::vector<double> quantile_grid(const StepLaw& law, double share) {
  constexpr double reach = 7;  // Of the logarithm.
  constexpr int side = (grid_points - 5) / 2;
  double centre = 1;
  double spread = 1;  // How far the logarithm moves when that of the odds moves by 1.
  if (!law.done.empty() && law.done.back() > law.done[0]) {
    // Among those who take some time, and do end.
    const double between = law.done.back() - law.done[0];
    double level = (share - law.done[0]) / between;
    level = level <= 0 ? 0.05 : level >= 1 ? 0.95 : std::clamp(level, 1e-9, 1 - 1e-9);
    const auto time_at = [&](double shift) {
      return law.quantile(law.done[0] + between / (1 + (1 - level) / level * std::exp(-shift)));
    };
    const double middle = time_at(0);
    const double width = std::log(time_at(1) / time_at(-1)) / 2;
    if (std::isnormal(middle)) centre = middle;
    if (std::isfinite(width)) spread = std::clamp(width, 0.01, 1.5);
  }
  std::vector<double> grid = {0, centre * std::exp(-reach)};
  for (int point = -side; point <= side; ++point)
    if (const double offset = 0.4 * spread * std::sinh(point / 3.0); std::abs(offset) < reach - 1)
      grid.push_back(centre * std::exp(offset));
  grid.push_back(centre * std::exp(reach));
  return grid;
}

}  // namespace exactq
