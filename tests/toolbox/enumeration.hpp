// The papers' definitions taken literally, path by path: what every diagram step is judged against.
#pragma once

#include <algorithm>
#include <functional>
#include <ostream>
#include <utility>

#include "host/chain/state_space.hpp"
#include "host/methods/product_form/class_walk.hpp"
#include "host/toolbox/columns.hpp"
#include "kernels/common/step.hpp"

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
  EnumeratedDiagram(const Chain& chain, Values order)
      : chain_(chain),
        order_(std::move(order)),
        strides_(level_strides(chain)),
        view_(chain.table.place(arena_)) {
    const std::vector<Length> states = enumerate_states(chain);
    ArcSet arcs(order_.size(), int(strides_.back()));
    for (size_t first = 0; first < states.size(); first += chain.columns() + 1)
      arcs.add(path_of(&states[first]));
    columns_ = std::move(arcs).columns();
  }

  /// φ∘t∘ψ
  void step(uint32_t event, const Stream& stream, uint64_t time) {
    ArcSet arcs(order_.size(), int(strides_.back()));
    visit_paths(columns_, [&](const Values& path) {
      Length* state = state_of(path).data();
      exactq::step(view_, view_.events[event], state, choice_at(stream, time));
      arcs.add(path_of(state));
    });
    columns_ = std::move(arcs).columns();
  }

  [[nodiscard]] const Columns& columns() const { return columns_; }

  /// Good until the next call. The outside's entry comes last.
  std::vector<Length>& state_of(const Values& path) {
    state_.resize(chain_.columns() + 1);
    for (size_t column = 0; column < path.size(); ++column)
      for (uint32_t class_index = 0; class_index < classes_; ++class_index)
        state_[order_[column] * classes_ + class_index] =
            path[column] % strides_[class_index + 1] / strides_[class_index];
    return state_;
  }

 private:
  const Values& path_of(const Length* state) {
    path_.assign(order_.size(), 0);
    for (size_t column = 0; column < path_.size(); ++column)
      for (uint32_t class_index = 0; class_index < classes_; ++class_index)
        path_[column] += int(state[order_[column] * classes_ + class_index] * strides_[class_index]);
    return path_;
  }

  const Chain& chain_;
  uint32_t classes_ = chain_.classes();
  Values order_;
  std::vector<uint32_t> strides_;
  HostArena arena_;
  ChainView view_;
  Columns columns_;
  std::vector<Length> state_;
  Values path_;
};

}  // namespace steps
}  // namespace exactq
