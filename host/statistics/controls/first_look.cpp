#include "host/statistics/controls/first_look.hpp"

#include <algorithm>

#include "host/statistics/controls/tables.hpp"

namespace exactq {

void Moments::add(double value) {
  const double gap = value - mean_;
  mean_ += gap / ++count_;
  squares_ += gap * (value - mean_);
  greatest_ = std::max(greatest_, value);
}

FirstLook look_first(const Chain& chain, const Measurement& measurement,
                     const std::vector<uint32_t>& observables, uint64_t events, Walkers& walkers) {
  constexpr uint32_t looks = 32;
  ControlChoices choices;
  choices.spacing = divide_up<uint64_t>(events, looks);
  choices.targets = observables;
  const ControlPlan plan = plan_controls(chain, measurement, choices);
  walkers.adopt(plan);
  for (uint32_t look = 0; look < looks; ++look) walkers.walk(1);

  FirstLook found = {possible_coordinates(chain), {}, std::vector<FirstLook::Figure>(observables.size())};
  found.coordinates.resize(found.readers.size());
  std::vector<double> totals(observables.size() * cpu::fleet_size);
  for (uint32_t look = 0; look < looks; ++look) {
    cpu::ControlSums& sums = walkers.walk(1);
    for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane) {
      for (size_t index = 0; index < found.readers.size(); ++index)
        found.coordinates[index].add(found.readers[index].of(walkers.word(lane, found.readers[index].word)));
      for (uint32_t target = 0; target < observables.size(); ++target) {
        found.figures[target].values.add(sums.of(lane)[plan.rows.target(target)]);
        totals[target * cpu::fleet_size + lane] += sums.of(lane)[plan.rows.target(target)];
      }
    }
  }
  for (size_t target = 0; target < observables.size(); ++target) {
    Moments means;
    for (uint32_t lane = 0; lane < cpu::fleet_size; ++lane)
      means.add(totals[target * cpu::fleet_size + lane] / looks);
    found.figures[target].long_run_variance = means.variance() * looks * choices.spacing;
  }
  return found;
}

}  // namespace exactq
