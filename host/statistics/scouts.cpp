#include "host/statistics/scouts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/chain/general/general_chain.hpp"
#include "host/model/text/messages.hpp"
#include "kernels/cpu/general_fleet.hpp"

namespace exactq {
namespace {

class Scouts {
 public:
  Scouts(const HostNetwork& network, const Heartbeat& heartbeat)
      : network_(network), heartbeat_(heartbeat), fleet_(*network) {}

  void add(uint64_t seed, general::Crowding crowding) {
    const Stream stream = {seed, first_pilot_index + states_.size(), phase::start};
    Length* x = states_.emplace_back(network_->width).data();
    cpu::draw_start(*network_, network_.start(), crowding, stream, x);
    fleet_.enlist(x, stream.in_phase(phase::window));
  }

  /// Returns whether the room was enough.
  bool run_until(uint64_t end) {
    constexpr uint64_t steps_between_beats = 1 << 15;
    while (time_ < end && !fleet_.outgrown()) {
      heartbeat_();
      const uint64_t first = std::exchange(time_, std::min(end, time_ + steps_between_beats));
      fleet_.advance(first, time_);
    }
    return !fleet_.outgrown();
  }

  [[nodiscard]] Length length(uint32_t scout, uint32_t column) const { return states_[scout][column]; }
  [[nodiscard]] uint64_t entered() const {
    uint64_t all = 0;
    for (uint32_t class_index = 0; class_index < network_->classes; ++class_index)
      all += fleet_.totals(0)[general::gauge_of(general::Count::entered, network_->class_place(class_index))];
    return all;
  }

 private:
  const HostNetwork& network_;
  const Heartbeat& heartbeat_;
  cpu::GeneralFleet fleet_;
  std::vector<std::vector<Length>> states_;
  uint64_t time_ = 0;
};

/// `means` is [column][scout], and the odd scouts started crowded.
Forgetting compare_starts(const std::vector<double>& means) {
  constexpr double half = scout_count / 2.0;
  Forgetting found;
  // In standard errors. Chance passes this in about one column of 10,000.
  double worst = 4.5;
  for (uint32_t column = 0; column < means.size() / scout_count; ++column) {
    const double* own = &means[size_t{column} * scout_count];
    double centres[2] = {};
    double squares = 0;
    for (uint32_t scout = 0; scout < scout_count; ++scout) centres[scout % 2] += own[scout] / half;
    for (uint32_t scout = 0; scout < scout_count; ++scout)
      squares += (own[scout] - centres[scout % 2]) * (own[scout] - centres[scout % 2]);
    const double gap = std::abs(centres[0] - centres[1]) / std::sqrt(squares / half / (half - 1) + 1e-12);
    if (gap <= worst) continue;
    worst = gap;
    found = {0, column, centres[0], centres[1]};
  }
  return found;
}

}  // namespace

// A stable queue, however near its limit, grows no faster than the root of the arrivals.
void refuse_drift(const Task& task, const Heartbeat& heartbeat) {
  constexpr uint64_t first_look = 1 << 20;
  constexpr uint64_t last_look = 1 << 24;
  const GeneralChain& tables = *task.chain->general;
  if (tables.may_drift.empty()) return;
  with_enough_room(tables, task.max_memory, [&](const HostNetwork& network) {
    Scouts scouts(network, heartbeat);
    scouts.add(0, general::Crowding::none);
    double before = 0;
    for (uint64_t steps = first_look; steps <= last_look; steps *= 2) {
      if (!scouts.run_until(steps)) return false;
      double waiting = 0;
      for (const uint32_t column : tables.may_drift) waiting += scouts.length(0, column);
      // Tasks that closed customers leave behind never entered.
      const uint64_t arrivals = std::max(scouts.entered(), steps / 1024);
      if (waiting <= std::max(3 * std::sqrt(double(arrivals)), 1.4 * before)) return true;
      before = waiting;
    }
    const uint32_t longest =
        std::ranges::max(tables.may_drift, {}, [&](uint32_t column) { return scouts.length(0, column); });
    throw NoSteadyState(
        fmt::format("{} appears to be unstable: {} grew steadily, to {} customers in {} steps; give it a "
                    "capacity, or give the "
                    "network higher rates or more servers",
                    task.chain->model.source, in_quotes(task.chain->model.columns()[longest]),
                    scouts.length(0, longest), last_look));
  });
}

Forgetting watch_starts_fade(const Task& task, uint64_t most, bool stops_early, const Heartbeat& heartbeat) {
  constexpr uint64_t first_look = 256;
  constexpr uint64_t glances = 8;
  Forgetting found;
  with_enough_room(*task.chain->general, task.max_memory, [&](const HostNetwork& network) {
    Scouts scouts(network, heartbeat);
    for (uint32_t scout = 0; scout < scout_count; ++scout)
      scouts.add(task.seed, scout % 2 == 0 ? general::Crowding::none : general::Crowding::full);
    // So that every server has had a few events.
    const uint64_t first = std::max<uint64_t>(first_look, 8 * network->prospect_count);
    for (uint64_t steps = stops_early ? std::min(first, most) : most;; steps = std::min(2 * steps, most)) {
      std::vector<double> means(size_t{network->columns} * scout_count);
      for (uint64_t glance = glances; glance-- > 0;) {
        if (!scouts.run_until(steps - steps / (4 * glances) * glance)) return false;
        for (size_t entry = 0; entry < means.size(); ++entry)
          means[entry] += double(scouts.length(entry % scout_count, entry / scout_count)) / glances;
      }
      found = compare_starts(means);
      found.steps = steps;
      if (found.column == nobody || steps == most) return true;
    }
  });
  return found;
}

}  // namespace exactq
