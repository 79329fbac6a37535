// Algorithms 2 and 3 of Bouillard, Bušić and Rovetta, "Perfect sampling for multiclass closed queueing
// networks", on sets of arcs.
#include <set>

#include <exactq/error.hpp>

#include "bench/baselines/past.hpp"

namespace exactq::baselines {
namespace {

/// A node is a number with a digit for each class: its customers in the earlier queues.
struct Arc {
  int source;
  int target;
  auto operator<=>(const Arc&) const = default;
};

using Diagram = std::vector<std::set<Arc>>;  ///< By queue.

class MulticlassDiagram {
 public:
  explicit MulticlassDiagram(const Chain& chain)
      : chain_(chain), queues_(chain.queues()), classes_(chain.classes()), complete_(queues_) {
    for (const Length customers : chain.population) {
      place_value_.push_back(nodes_);
      nodes_ *= int(customers) + 1;
    }
    Diagram fitting(queues_);
    for (int queue = 0; queue < queues_; ++queue)
      for (int source = 0; source < nodes_; ++source)
        for (int target = source; target < nodes_; ++target)
          if (fits(queue, {source, target})) fitting[queue].insert({source, target});
    // Those on a path from nobody to everybody.
    std::erase_if(fitting.front(), [](const Arc& arc) { return arc.source != 0; });
    std::erase_if(fitting.back(), [&](const Arc& arc) { return arc.target != nodes_ - 1; });
    const auto arcs_of = [](const std::set<Arc>& column) {
      return std::vector(column.begin(), column.end());
    };
    Diagram reached(queues_);
    for_paths(fitting, 0, arcs_of(fitting.front()), [&](int queue, Arc arc) { reached[queue].insert(arc); });
    for_paths(reached, queues_ - 1, arcs_of(reached.back()),
              [&](int queue, Arc arc) { complete_[queue].insert(arc); });
  }

  void reset() { arcs_ = complete_; }

  void step(const Event& event, const Stream& stream, uint64_t time) {
    if (!event.contested() && event.from == event.to) return;
    const std::vector<Move> moves = chain_.table.moves_of(event);
    const auto idle = uint32_t(moves.size());
    const int from = int(moves[0].from) / classes_;

    std::vector<std::vector<Arc>> by_move(idle + 1);
    for (const Arc& arc : arcs_[from]) {
      const auto present = [&](uint32_t move) {
        return Length(length(arc, int(moves[move].from) % classes_));
      };
      const uint32_t served = event.contested() ? served_move(event, present, choice_at(stream, time))
                              : present(0) >= event.rank ? 0
                                                         : nobody;
      by_move[served == nobody ? idle : served].push_back(arc);
    }

    Diagram next(queues_);
    for_paths(arcs_, from, by_move[idle], [&](int queue, Arc arc) { next[queue].insert(arc); });
    for (uint32_t move = 0; move < idle; ++move) {
      const int to = int(moves[move].to) / classes_;
      const int customer = place_value_[moves[move].from % classes_];
      const auto shift = [&](int earlier_queues) {
        return customer * (int(to < earlier_queues) - int(from < earlier_queues));
      };
      for_paths(arcs_, from, by_move[move], [&](int queue, Arc arc) {
        next[queue].insert({arc.source + shift(queue), arc.target + shift(queue + 1)});
      });
    }
    arcs_ = std::move(next);
  }

  [[nodiscard]] std::optional<State> single_state() const {
    State state;
    for (const std::set<Arc>& column : arcs_) {
      if (column.size() != 1) return std::nullopt;
      for (int class_index = 0; class_index < classes_; ++class_index)
        state.push_back(length(*column.begin(), class_index));
    }
    return state;
  }

 private:
  [[nodiscard]] int digit(int node, int class_index) const {
    return node / place_value_[class_index] % int(chain_.population[class_index] + 1);
  }

  [[nodiscard]] int length(Arc arc, int class_index) const {
    return digit(arc.target, class_index) - digit(arc.source, class_index);
  }

  [[nodiscard]] bool fits(int queue, Arc arc) const {
    for (int class_index = 0; class_index < classes_; ++class_index) {
      const int customers = length(arc, class_index);
      if (customers < 0 || customers > int(chain_.table.capacity[queue * classes_ + class_index]))
        return false;
    }
    return true;
  }

  /// The paper's Paths: visits each arc on a path through one of `chosen`, which are in column `start`.
  template <class Visit>
  void for_paths(const Diagram& diagram, int start, const std::vector<Arc>& chosen, Visit visit) const {
    if (chosen.empty()) return;
    for (const Arc& arc : chosen) visit(start, arc);
    const auto spread = [&](int direction, int Arc::* near, int Arc::* far) {
      std::vector<bool> reached(nodes_);
      for (const Arc& arc : chosen) reached[arc.*far] = true;
      for (int queue = start + direction; queue >= 0 && queue < queues_; queue += direction) {
        std::vector<bool> beyond(nodes_);
        for (const Arc& arc : diagram[queue]) {
          if (!reached[arc.*near]) continue;
          beyond[arc.*far] = true;
          visit(queue, arc);
        }
        reached = std::move(beyond);
      }
    };
    spread(1, &Arc::source, &Arc::target);
    spread(-1, &Arc::target, &Arc::source);
  }

  const Chain& chain_;
  int queues_;
  int classes_;
  int nodes_ = 1;
  std::vector<int> place_value_;  ///< By class.
  Diagram complete_;
  Diagram arcs_;
};

}  // namespace

Sampler multiclass_diagram(const Chain& chain) {
  double nodes = 1;
  for (const Length customers : chain.population) nodes *= customers + 1;
  if (!chain.has(Feature::classes) || nodes > 2000)
    throw InputError("this baseline needs a multiclass network with at most 2,000 nodes a column");
  return coupling_from_the_past<MulticlassDiagram>(chain);
}

}  // namespace exactq::baselines
