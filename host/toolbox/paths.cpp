#include "host/toolbox/paths.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <map>

#include <exactq/error.hpp>

#include "host/chain/memory.hpp"

namespace exactq::toolbox {
namespace {

using Integer = boost::multiprecision::cpp_int;

Integer path_total(const Columns& columns) {
  std::map<int, Integer> arriving = {{0, 1}};  // By level.
  for (const Column& column : columns) {
    std::map<int, Integer> next;
    for (const Arc& arc : column) next[arc.end()] += arriving[arc.level];
    arriving = std::move(next);
  }
  return arriving.begin()->second;
}

}  // namespace

std::string count_paths(const Columns& columns) { return path_total(columns).str(); }

std::string readable_count(std::string digits) {
  if (digits.size() > 15) return fmt::format("{}.{}e+{}", digits[0], digits.substr(1, 2), digits.size() - 1);
  for (auto place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(place, 1, ',');
  return digits;
}

std::vector<Diagram::State> list_paths(const Columns& columns, std::size_t limit) {
  const Integer total = path_total(columns);
  if (total > limit)
    throw LimitError(
        fmt::format("the diagram has {} states, over the limit of {}; count its paths, or raise the limit",
                    readable_count(total.str()), readable_count(std::to_string(limit))));
  const double state_bytes = 2 * sizeof(Diagram::State) + sizeof(int) * double(columns.size());
  require_memory(total.convert_to<double>() * state_bytes, default_memory_limit(),
                 "listing the diagram's states", "count its paths instead");

  // An odometer, not a recursion, since there may be thousands of queues.
  std::vector<Diagram::State> states;
  states.reserve(total.convert_to<std::size_t>());
  std::vector<Column::const_iterator> path;
  const auto last_from_its_node = [&](Column::const_iterator arc) {
    return arc + 1 == columns[arc->queue].end() || arc[1].level != arc->level;
  };
  while (true) {
    while (path.size() < columns.size())
      path.push_back(std::ranges::lower_bound(columns[path.size()], path.empty() ? 0 : path.back()->end(), {},
                                              &Arc::level));
    Diagram::State& state = states.emplace_back(columns.size());
    for (const auto arc : path) state[arc->queue] = arc->value;
    while (!path.empty() && last_from_its_node(path.back())) path.pop_back();
    if (path.empty()) return states;
    ++path.back();
  }
}

}  // namespace exactq::toolbox
