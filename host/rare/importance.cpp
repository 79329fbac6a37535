#include "host/rare/importance.hpp"

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

constexpr double base_probability = 0.5;
constexpr double least_importance = 1e-270;
// A feed that makes the event over eight times likelier is too rare to be left to the stationary trajectory.
constexpr int64_t greatest_base_feed = int64_t{3} << CellView::feed_bits;

using Cell = CellChain::Cell;

std::vector<bool> base_of(const std::vector<Cell>& cells) {
  std::vector<uint32_t> order;
  for (uint32_t number = 0; number < cells.size(); ++number)
    if (cells[number].visited()) order.push_back(number);
  std::ranges::stable_sort(order, std::ranges::greater(),
                           [&](uint32_t number) { return cells[number].probability; });
  std::vector<bool> base(cells.size());
  double total = 0;
  for (const uint32_t number : order) {
    if (total >= base_probability) break;
    base[number] = true;
    total += cells[number].probability;
  }
  return base;
}

// Run backward in time from the event, the chain spends in a cell, before it meets the base, a time in
// proportion to the cell's probability times its importance. So those are the steady state of the reversed
// chain, if it starts again in the event whenever it meets the base. That restart is state 0.
std::vector<double> weighted_importances(const CellChain& chain, const std::vector<bool>& base) {
  const std::vector<Cell>& cells = chain.cells();
  const auto counts = [&](uint32_t number) {
    return cells[number].visited() && cells[number].probability > least_resolved;
  };
  RateMatrix forward;  // Its transpose is the reversed chain.
  for (uint32_t number = 0; number < cells.size(); ++number) {
    if (!base[number] || !counts(number)) continue;
    for (const auto& [to, key, flow] : cells[number].links)
      if (counts(to) && !base[to] && flow > 0)
        forward.add(to + 1, cells[number].probability / cells[to].probability * (flow / cells[number].time));
  }
  forward.end_row();
  const double probability = chain.event_probability();
  for (uint32_t number = 0; number < cells.size(); ++number) {
    const Cell& cell = cells[number];
    if (counts(number) && !base[number]) {
      for (const auto& [to, key, flow] : cell.links)
        if (counts(to) && !base[to] && flow > 0)
          forward.add(to + 1, cell.probability / cells[to].probability * (flow / cell.time));
      if (cell.time_in_event > 0)
        forward.add(0, cell.probability / probability * (cell.time_in_event / cell.time));
    }
    forward.end_row();
  }
  std::vector<double> times =
      balance(forward.transposed(), rough_limits(1e-3), chain.terrain().heartbeat).probability;
  const double restart = times[0];
  times.erase(times.begin());
  for (double& time : times) time = restart > 0 ? time / restart : 0;
  return times;
}

/// Particles must be able to take every step that does not end in the base, so no importance may be 0. A cell
/// that seems to lead nowhere gets a part of its least neighbour's.
void fill_gaps(const std::vector<Cell>& cells, const std::vector<bool>& base,
               std::vector<double>& importance) {
  std::vector<double> filled(cells.size(), INFINITY);
  double least = 1;
  for (uint32_t number = 0; number < cells.size(); ++number) {
    if (importance[number] == 0) continue;
    least = std::min(least, importance[number]);
    for (const auto& [to, key, flow] : cells[number].links)
      filled[to] = std::min(filled[to], importance[number]);
  }
  for (uint32_t number = 0; number < cells.size(); ++number)
    if (cells[number].visited() && !base[number] && importance[number] == 0)
      importance[number] =
          std::max((std::isfinite(filled[number]) ? filled[number] : least) / 16, least_importance);
}

}  // namespace

Importance importance_of(const CellChain& chain) {
  const std::vector<Cell>& cells = chain.cells();
  const std::vector<bool> base = base_of(cells);
  Importance found = {chain.coordinates(), {}, chain.event_probability(), 1};
  std::vector<double> importance = weighted_importances(chain, base);
  for (uint32_t number = 0; number < cells.size(); ++number) {
    if (importance[number] == 0) continue;
    found.steps += importance[number] * (cells[number].steps / cells[number].time);
    importance[number] =
        std::max(importance[number] * (found.probability / cells[number].probability), least_importance);
  }
  fill_gaps(cells, base, importance);

  // A rising feed can take a base cell out of the base, and then it has about this importance.
  double usual_exit = 0;
  for (uint32_t number = 0; number < cells.size(); ++number) {
    if (!base[number]) continue;
    double greatest = least_importance;
    for (const auto& [to, key, flow] : cells[number].links)
      if (!base[to]) greatest = std::max(greatest, importance[to]);
    importance[number] = greatest;
    usual_exit += cells[number].probability * greatest;
  }
  for (uint32_t number = 0; number < cells.size(); ++number) {
    const double usual = base[number] ? std::max(importance[number], usual_exit / 8) : importance[number];
    found.cells.push_back(
        {cells[number].key, usual, usual, base[number] ? greatest_base_feed : never_in_base});
  }
  return found;
}

}  // namespace exactq
