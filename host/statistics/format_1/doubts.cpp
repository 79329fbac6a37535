#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <fmt/core.h>

#include <algorithm>

#include "host/statistics/format_1/format_1.hpp"

namespace exactq::format_1 {
namespace {

// Each threshold doubles the trajectories, so this many alike stand for a step of one chance in sixty.
constexpr long most_equal_thresholds = 6;
constexpr double least_share_of_events = 0.03;

const char* fault_of(const RestartPlan& plan, const Chain& chain) {
  std::vector<uint32_t> columns;
  for (uint32_t column = 0; column < chain.columns(); ++column)
    if (plan.gradient.at(column) != 0) columns.push_back(column);
  if (!plan.distance.empty() || columns.size() != 1)
    return "may follow only one of several ways to the event";
  if (plan.gradient[columns[0]] > 0) return "does not see a condition on customers who are absent";
  for (const int64_t threshold : plan.thresholds)
    if (std::ranges::count(plan.thresholds, threshold) >= most_equal_thresholds)
      return "cannot cross a very unlikely step";

  std::vector<double> serving(chain.columns() + 1);
  for (size_t id = 0; id < chain.table.events.size(); ++id)
    for (const Move move : chain.table.moves_of(chain.table.events[id]))
      serving[move.from] += chain.table.rates[id];
  if (serving[columns[0]] < least_share_of_events * chain.table.total_rate())
    return "has too short a window for a slow queue";
  for (const Transition& transition : chain.table.transitions)
    if (const uint32_t from = transition.event.from;
        from != chain.columns() && transition.servers > chain.servers[from])
      return "leaves out servers that are seldom busy";
  return nullptr;
}

}  // namespace

std::string doubt_about(const RestartPlan& plan, const Chain& chain) {
  const char* fault = fault_of(plan, chain);
  if (fault == nullptr) return "";
  return fmt::format(
      "this job keeps the splitting of an earlier release, which {}, so the interval cannot be trusted; "
      "begin a new job",
      fault);
}

}  // namespace exactq::format_1
