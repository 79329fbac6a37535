#include "host/statistics/controls/costs.hpp"

#include <algorithm>

#include "host/chain/general/general_chain.hpp"
#include "host/sampling/cpu/window_fleet.hpp"

namespace exactq {
namespace {

// Of a loop over a fleet's row.
constexpr double a_row = 0.125;

}  // namespace

double event_nanoseconds(const Chain& chain) {
  if (chain.general) return 20;
  HostArena arena;
  const std::optional<cpu::FleetView> fleet = place_window_fleet(chain, arena);
  if (!fleet) return 8;
  return fleet->rules == nullptr ? (fleet->alias.buckets() > 64 ? 3 : 0.6) + 0.08 * fleet->columns
                                 : 2 + 0.4 * fleet->columns;
}

double observation_nanoseconds(const Chain& chain, const ControlPlan& plan, std::span<const double> counts) {
  const double a_step =
      chain.general ? 60 + chain.general->counts + double(plan.weights.size()) + plan.rows.product(0) : 15;
  double total = 4 + a_row * (double(plan.program.size()) + plan.level_weights + 4.0 * plan.rows.coordinates +
                              1.5 * plan.rows.products);
  if (chain.general) total += 0.4 * chain.general->counts;
  for (size_t index = 0; index < plan.activities.size(); ++index) {
    const Activity& activity = plan.activities[index];
    total += a_row * (0.2 + std::min(1.0, cpu::fleet_size * counts[index]) * (3 + activity.pulls));
    if (activity.stepped != nobody) total += a_step * std::min(1.0, counts[index]);
  }
  return total;
}

double closing_nanoseconds(const ControlPlan& plan) {
  return a_row * (double(plan.folds.size()) + plan.rows.stepped(0) +
                  double(plan.rows.targets) * plan.rows.controls());
}

double fitting_nanoseconds(double rows, double predictors, double responses) {
  return 0.25 * predictors *
         (rows * (predictors / 2 + 2 * responses) + predictors * (predictors / 3 + 2 * responses));
}

}  // namespace exactq
