#include "host/toolbox/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <numeric>

#include <exactq/error.hpp>

namespace exactq::toolbox {
namespace {

constexpr auto start_of = [](const Arc& arc) { return arc.level; };
constexpr auto end_of = [](const Arc& arc) { return arc.end(); };

/// The arcs of `column` that have their `own` level where one of `others` has its `their` level.
Column meeting(const Column& column, auto own, const Column& others, auto their) {
  Column kept;
  if (others.empty()) return kept;
  const int lowest = their(std::ranges::min(others, {}, their));
  const int highest = their(std::ranges::max(others, {}, their));
  std::vector<bool> met(highest - lowest + 1);
  for (const Arc& arc : others) met[their(arc) - lowest] = true;
  kept.reserve(column.size());
  for (const Arc& arc : column)
    if (own(arc) >= lowest && own(arc) <= highest && met[own(arc) - lowest]) kept.push_back(arc);
  return kept;
}

/// Calls `visit(queue, level, least, greatest)` with the values that leave each node of the complete diagram.
void visit_nodes(const std::vector<int>& capacities, int customers, auto visit) {
  int64_t before = 0;
  int64_t after = std::accumulate(capacities.begin(), capacities.end(), int64_t{0});
  for (int queue = 0; queue < std::ssize(capacities); before += capacities[queue++]) {
    const int64_t lowest = std::max<int64_t>(0, customers - after);
    after -= capacities[queue];
    for (int64_t level = lowest; level <= std::min<int64_t>(before, customers); ++level)
      visit(queue, int(level), int(std::max<int64_t>(0, customers - level - after)),
            std::min(capacities[queue], customers - int(level)));
  }
}

}  // namespace

void tidy(Column& arcs) {
  std::ranges::sort(arcs);
  arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
}

std::size_t count_arcs(std::span<const Column> columns) {
  std::size_t count = 0;
  for (const Column& column : columns) count += column.size();
  return count;
}

bool single_path(const Columns& columns) { return count_arcs(columns) == columns.size(); }

Columns complete_columns(const std::vector<int>& capacities, int customers) {
  std::size_t arcs = 0;
  visit_nodes(capacities, customers, [&](int /*queue*/, int /*level*/, int least, int greatest) {
    arcs += greatest - least + 1;
    if (arcs > Diagram::max_arcs)
      throw LimitError(
          fmt::format("the complete diagram of {} queues and {} customers has more than {} arcs, the "
                      "toolbox's limit; use fewer customers or smaller capacities",
                      capacities.size(), customers, Diagram::max_arcs));
  });
  Columns columns(capacities.size());
  visit_nodes(capacities, customers, [&](int queue, int level, int least, int greatest) {
    for (int value = least; value <= greatest; ++value) columns[queue].push_back({queue, level, value});
  });
  return columns;
}

Columns paths_where(std::span<const Column> columns, int queue, const std::function<bool(int)>& passes) {
  Columns kept(columns.size());
  if (columns[0].empty()) return kept;
  const std::size_t tested = queue - columns[0][0].queue;
  std::ranges::copy_if(columns[tested], std::back_inserter(kept[tested]), passes, &Arc::value);
  for (std::size_t index = tested; index-- > 0;)
    kept[index] = meeting(columns[index], end_of, kept[index + 1], start_of);
  for (std::size_t index = tested + 1; index < columns.size(); ++index)
    kept[index] = meeting(columns[index], start_of, kept[index - 1], end_of);
  return kept;
}

void move_value(Columns& columns, int from, int to, int amount) {
  for (Column& column : columns) {
    for (Arc& arc : column) {
      arc.level += amount * (int(to < arc.queue) - int(from < arc.queue));
      arc.value += amount * (int(to == arc.queue) - int(from == arc.queue));
    }
  }
}

void unite(Columns& whole, const Columns& part) {
  for (const Column& added : part) {
    if (added.empty()) continue;
    Column& column = whole[added[0].queue];
    Column both;
    both.reserve(column.size() + added.size());
    std::ranges::set_union(column, added, std::back_inserter(both));
    column = std::move(both);
  }
}

// Columns outside the two queues' span keep their arcs, since every path keeps its part there.
void serve(Columns& columns, int from, int to, int server, int capacity) {
  if (from == to) return;
  const auto span = std::span(columns).subspan(std::min(from, to), std::abs(from - to) + 1);
  const Columns idle = paths_where(span, from, [&](int value) { return value < server; });
  const Columns full = paths_where(span, to, [&](int value) { return value >= capacity; });
  const Columns busy = paths_where(span, from, [&](int value) { return value >= server; });
  Columns moving = paths_where(busy, to, [&](int value) { return value < capacity; });
  move_value(moving, from, to, 1);
  for (Column& column : span) column.clear();
  unite(columns, idle);
  unite(columns, full);
  unite(columns, moving);
}

}  // namespace exactq::toolbox
