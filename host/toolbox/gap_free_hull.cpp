// A diagram is gap-free if, in each column, the arcs of one value start at consecutive levels, and the
// arcs that leave one node, like those that enter one, have consecutive values.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include <exactq/error.hpp>

#include "host/toolbox/columns.hpp"

namespace exactq {
namespace toolbox {
namespace {

/// Fills each line of arcs from its first to its last. `line` tells the lines apart, and along one the
/// level and value go up in the given steps.
void fill_lines(Column& column, auto line, int level_step, int value_step, std::size_t& room) {
  std::map<int, std::pair<Arc, Arc>> extremes;
  for (const Arc& arc : column) extremes.try_emplace(line(arc), arc, arc).first->second.second = arc;
  room += column.size();
  column.clear();
  for (auto [arc, last] : extremes | std::views::values) {
    for (; arc <= last; arc.level += level_step, arc.value += value_step) {
      if (room-- == 0)
        throw LimitError(
            fmt::format("the gap-free hull has more than {} arcs, the toolbox's limit; use fewer customers",
                        Diagram::max_arcs));
      column.push_back(arc);
    }
  }
  tidy(column);
}

/// Gives an arc to each node between two columns that has none on one side.
void join_loose_ends(Column& left, Column& right) {
  std::set<int> entered;
  std::set<int> quitted;
  for (const Arc& arc : left) entered.insert(arc.end());
  for (const Arc& arc : right) quitted.insert(arc.level);
  const int highest_start = left.back().level;
  const int lowest_end = std::ranges::min(right, {}, &Arc::end).end();
  for (const int level : quitted) {
    const int start = std::min(level, highest_start);
    if (!entered.contains(level)) left.push_back({left[0].queue, start, level - start});
  }
  for (const int level : entered)
    if (!quitted.contains(level)) right.push_back({right[0].queue, level, std::max(0, lowest_end - level)});
  tidy(left);
  tidy(right);
}

/// Repeats a step that adds arcs until it adds none.
void saturate(const Columns& columns, auto step) {
  for (std::size_t arcs = 0; arcs != count_arcs(columns); step()) arcs = count_arcs(columns);
}

void fill_gaps(Columns& columns) {
  std::size_t room = Diagram::max_arcs - std::min(Diagram::max_arcs, count_arcs(columns));
  for (Column& column : columns) {
    fill_lines(column, [](const Arc& arc) { return arc.value; }, 1, 0, room);
    fill_lines(column, [](const Arc& arc) { return arc.level; }, 0, 1, room);
    fill_lines(column, [](const Arc& arc) { return arc.end(); }, 1, -1, room);
  }
}

}  // namespace
}  // namespace toolbox

Diagram Diagram::gap_free_hull() const {
  toolbox::Columns hull = columns_;
  toolbox::saturate(hull, [&] {
    toolbox::saturate(hull, [&] { toolbox::fill_gaps(hull); });
    for (std::size_t right = 1; right < hull.size(); ++right)
      toolbox::join_loose_ends(hull[right - 1], hull[right]);
  });
  return {capacities_, customers_, std::move(hull)};
}

}  // namespace exactq
