// Each round splits with the levels found so far, and sees some way past the highest.
#include "host/statistics/levels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <unordered_map>

#include "host/statistics/importance.hpp"
#include "kernels/common/splitting.hpp"
#include "kernels/cpu/innovations.hpp"

namespace exactq {
namespace {

constexpr int most_rounds = 40;
constexpr uint32_t base_window = 1 << 15;
constexpr double trusted_visits = 100;
constexpr uint64_t events_between_heartbeats = 1 << 18;

/// The time spent at one importance, or in a narrow band from it upward.
struct Band {
  int64_t least = INT64_MAX;
  double time = 0;
  double time_in_event = 0;
  double visits = 0;
  double visits_in_event = 0;
};

/// Highest importance first. `effort` multiplies the length of the run.
std::vector<Band> explore(SplittingPlan plan, Pilot& pilot, uint32_t round, uint32_t effort) {
  HostArena arena;
  const ChainView chain = pilot.network().table.place(arena);
  plan.window = base_window / 2 * effort;
  const SplittingView view = plan.place(arena);
  std::vector<Length> states((view.top + 1) * (chain.columns + 1));
  std::vector<Trial> trials(view.top + 1);
  std::vector<double> weight(view.top + 1);
  for (uint32_t level = 0; level <= view.top; ++level) weight[level] = std::ldexp(1.0, -int(level));
  const Splitting splitting(chain, view, states.data(), trials.data());

  std::unordered_map<int64_t, Band> bands;
  const auto watch = [&](int64_t importance, uint32_t level, int64_t distance) {
    Band& band = bands[importance >> 12];
    static_assert(importance_unit == 16 << 12);
    band.least = std::min(band.least, importance);
    band.time += weight[level];
    band.time_in_event += distance == 0 ? weight[level] : 0;
    ++band.visits;
    band.visits_in_event += distance == 0;
  };
  const Payload& samples = pilot.samples();
  for (size_t row = 0; row * chain.columns < samples.size(); ++row) {
    const Stream stream = {pilot.seed(), first_pilot_index + row, phase::splitting + round};
    cpu::EventBuffer events(chain.alias, stream);
    // Levels that are too close multiply without end. A run cut short still shows it.
    const uint64_t most_events = uint64_t{8} * plan.window * (view.top + 1);
    for (SplittingProgress progress = splitting.start(&samples[row * chain.columns]);
         progress.depth >= 0 && progress.events_used < most_events;) {
      pilot.heartbeat();
      splitting.run(progress, events, stream, progress.events_used + events_between_heartbeats, watch);
    }
  }
  std::vector<Band> sorted;
  sorted.reserve(bands.size());
  for (const auto& entry : bands) sorted.push_back(entry.second);
  std::ranges::sort(sorted, std::ranges::greater(), &Band::least);
  return sorted;
}

Band total_of(const std::vector<Band>& bands) {
  Band total;
  for (const Band& band : bands) {
    total.time += band.time;
    total.time_in_event += band.time_in_event;
    total.visits_in_event += band.visits_in_event;
  }
  return total;
}

std::vector<int64_t> thresholds_of(const std::vector<Band>& bands) {
  const Band total = total_of(bands);
  const bool reached = total.visits_in_event >= trusted_visits;
  // The chance of being at or above each band, for those worth splitting at.
  std::map<int64_t, double> chance;
  Band above;
  for (const Band& band : bands) {
    above.time += band.time;
    above.visits += band.visits;
    above.time_in_event += band.time_in_event;
    // Splitting above where the event mostly lies gains nothing.
    const bool useful = !reached || above.time_in_event >= total.time_in_event / 2;
    const bool trusted = above.visits >= trusted_visits;
    if (useful && trusted) chance[band.least] = above.time / total.time;
  }
  std::vector<int64_t> thresholds;
  for (const auto& [importance, share] : chance)
    while (thresholds.size() < max_levels && std::ldexp(share, int(thresholds.size()) + 1) <= 1)
      thresholds.push_back(importance);
  return thresholds;
}

}  // namespace

void fit_levels(SplittingPlan& plan, Pilot& pilot) {
  uint32_t round = 0;
  for (uint32_t effort = 1; round < most_rounds && effort <= 8 && plan.thresholds.size() < max_levels;
       ++round) {
    const std::vector<Band> bands = explore(plan, pilot, round, effort);
    const size_t before = plan.thresholds.size();
    plan.thresholds = thresholds_of(bands);
    if (total_of(bands).visits_in_event >= trusted_visits) break;
    if (plan.thresholds.size() <= before) effort *= 2;
  }
  plan.thresholds = thresholds_of(explore(plan, pilot, round + 1, 4));
  // The rest of the network drifts slowly, and only the first trajectory sees it do so. Without its lowest
  // levels that one gets about a fifth of the work, instead of one level's share.
  const int skipped = std::bit_width(plan.thresholds.size() / 8);
  plan.thresholds.erase(plan.thresholds.begin(), plan.thresholds.begin() + skipped);
  // A window must outlast many climbs to the event, and each queue's share of the events shrinks with their
  // number.
  plan.window = (base_window << skipped / 2) * std::min(divide_up(pilot.network().queues(), 8U), 64U);
}

}  // namespace exactq
