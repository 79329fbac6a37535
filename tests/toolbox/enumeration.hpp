// The papers' definitions taken literally, path by path: what every diagram step is judged against.
#pragma once

#include <algorithm>
#include <functional>
#include <ostream>
#include <utility>

#include "host/analysis/class_walk.hpp"
#include "host/analysis/state_space.hpp"
#include "host/toolbox/columns.hpp"

namespace exactq {

inline std::ostream& operator<<(std::ostream& out, const Diagram::Arc& arc) {
  return out << arc.level << '+' << arc.value;
}

namespace steps {

using toolbox::Columns;
using Values = std::vector<int>;
using Visit = std::function<void(const Values&)>;

/// Visits every vector between two, entry by entry, in increasing order.
template <class Vector>
void visit_box(const Vector& low, const Vector& high, auto visit) {
  for (Vector point = low;;) {
    visit(point);
    size_t entry = point.size();
    for (; entry > 0 && point[entry - 1] == high[entry - 1]; --entry) point[entry - 1] = low[entry - 1];
    if (entry == 0) return;
    ++point[entry - 1];
  }
}

/// ψ: visits the values of each path that starts with `path`, which ends at `level`.
inline void visit_paths(const Columns& columns, const Visit& visit, Values& path, int level) {
  if (path.size() == columns.size()) return visit(path);
  for (const auto& arc : std::ranges::equal_range(columns[path.size()], level, {}, &Diagram::Arc::level)) {
    path.push_back(arc.value);
    visit_paths(columns, visit, path, arc.end());
    path.pop_back();
  }
}

inline void visit_paths(const Columns& columns, const Visit& visit) {
  Values path;
  visit_paths(columns, visit, path, 0);
}

/// φ: gathers the arcs of paths.
class ArcSet {
 public:
  ArcSet(size_t columns, int levels) : levels_(levels), seen_(columns * levels * levels), columns_(columns) {}

  void add(const Values& path) {
    for (int column = 0, level = 0; column < std::ssize(path); level += path[column++])
      if (!std::exchange(seen_.at((column * levels_ + level) * levels_ + path[column]), 1))
        columns_[column].push_back({column, level, path[column]});
  }

  Columns columns() && {
    for (toolbox::Column& column : columns_) std::ranges::sort(column);
    return std::move(columns_);
  }

 private:
  int levels_;
  std::vector<char> seen_;
  Columns columns_;
};

/// A closed or multiclass network's diagram, with its queues in a given order, from the complete one on.
class EnumeratedDiagram {
 public:
  EnumeratedDiagram(const Network& network, Values order)
      : network_(network),
        order_(std::move(order)),
        strides_(level_strides(network)),
        chain_(network.table.place(arena_)) {
    const std::vector<Length> states = enumerate_states(network);
    ArcSet arcs(order_.size(), int(strides_.back()));
    for (size_t first = 0; first < states.size(); first += network.columns() + 1)
      arcs.add(path_of(&states[first]));
    columns_ = std::move(arcs).columns();
  }

  /// φ∘t∘ψ
  void step(uint32_t event, const Stream& stream, uint64_t time) {
    ArcSet arcs(order_.size(), int(strides_.back()));
    visit_paths(columns_, [&](const Values& path) {
      Length* state = state_of(path).data();
      apply(chain_, chain_.events[event], state, stream, time);
      arcs.add(path_of(state));
    });
    columns_ = std::move(arcs).columns();
  }

  [[nodiscard]] const Columns& columns() const { return columns_; }

  /// Good until the next call. The outside's entry comes last.
  std::vector<Length>& state_of(const Values& path) {
    state_.resize(network_.columns() + 1);
    for (size_t column = 0; column < path.size(); ++column)
      for (uint32_t kind = 0; kind < classes_; ++kind)
        state_[order_[column] * classes_ + kind] = path[column] % strides_[kind + 1] / strides_[kind];
    return state_;
  }

 private:
  const Values& path_of(const Length* state) {
    path_.assign(order_.size(), 0);
    for (size_t column = 0; column < path_.size(); ++column)
      for (uint32_t kind = 0; kind < classes_; ++kind)
        path_[column] += int(state[order_[column] * classes_ + kind] * strides_[kind]);
    return path_;
  }

  const Network& network_;
  uint32_t classes_ = network_.classes();
  Values order_;
  std::vector<uint32_t> strides_;
  HostArena arena_;
  ChainView chain_;
  Columns columns_;
  std::vector<Length> state_;
  Values path_;
};

}  // namespace steps
}  // namespace exactq
