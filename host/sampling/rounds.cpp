#include "host/sampling/rounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/methods/choice.hpp"

namespace exactq {
namespace {

constexpr uint64_t shortest_horizon = 32;

}  // namespace

uint64_t Doubling::couple(Batch& batch, uint64_t count) {
  uint64_t horizon = round_up(std::max(uint64_t(horizon_), shortest_horizon), shortest_horizon);
  uint64_t events = 0;
  uint64_t retried = 0;
  double most_coupled_by = 0;
  // A large batch shows at once what horizon leaves the right share to retry.
  const double allowed_share = count >= 128 ? retry_share_ : 0.5;
  for (uint64_t open = count, round = 0; open > 0; horizon *= 2, ++round) {
    // The last round starts at the limit itself, so whether it is reached does not depend on the first
    // horizon.
    horizon = std::min(horizon, task_.max_steps);
    events += open * horizon;
    open = batch.run_round(horizon);
    if (round == 0) retried = open;
    if (most_coupled_by == 0 && double(open) <= allowed_share * double(count))
      most_coupled_by = double(horizon);
    if (open > 0 && horizon == task_.max_steps) throw_step_limit(task_, batch.open_index());
  }
  if (horizon_ == 0 || (count >= 8 && retried > count / 2)) {
    horizon_ = most_coupled_by;
  } else {
    const double excess = (double(retried) + 1) / (retry_share_ * double(count) + 1);
    horizon_ = std::max(horizon_ * std::pow(excess, 0.2), double(shortest_horizon) / 2);
  }
  return events;
}

void throw_step_limit(const Task& task, uint64_t index) {
  const bool loose = task.method != Method::states && task.chain->has(Feature::negative_customers);
  throw StepLimit(fmt::format(
      "{} has not coupled after {} steps of method {}{}, and leaving it out would bias the rest; {}",
      index >= first_pilot_index ? "a pilot run" : fmt::format("sample {}", index), task.max_steps,
      to_string(task.method), loose ? " (negative customers can keep an envelope from closing)" : "",
      advice(*task.chain, task.method, "raise `max_steps`")));
}

}  // namespace exactq
