// The formula gives every state some weight and is stationary, so no state is left for good. It is therefore
// enough to find one state that all the others can reach.
#include "host/methods/product_form/overtaking.hpp"

#include <algorithm>
#include <numeric>

namespace exactq {
namespace {

/// Drives the populations, one after another, to columns where they are in nobody's way.
class Gathering {
 public:
  explicit Gathering(const Circulation& network) : network_(network), moving_(network.populations.size()) {
    std::iota(moving_.begin(), moving_.end(), 0);
  }

  bool succeeds() {
    for (size_t next = 0; next < moving_.size();) {
      if (!can_park(moving_[next++])) continue;
      moving_.erase(moving_.begin() + std::ptrdiff_t(next) - 1);
      next = 0;
    }
    if (moving_.empty()) return true;
    return std::ranges::any_of(columns_of(moving_[0]),
                               [&](uint32_t column) { return sorts_at(queue_of(column)); });
  }

 private:
  [[nodiscard]] uint32_t queue_of(uint32_t column) const { return column / network_.classes; }
  [[nodiscard]] const std::vector<uint32_t>& columns_of(uint32_t population) const {
    return network_.populations[population].columns;
  }

  /// The columns of a queue that the populations still moving spend time in.
  [[nodiscard]] std::vector<uint32_t> contenders(uint32_t queue) const {
    std::vector<uint32_t> columns = network_.held_columns(queue);
    std::erase_if(columns,
                  [&](uint32_t column) { return std::ranges::count(moving_, network_.owner[column]) == 0; });
    return columns;
  }

  [[nodiscard]] bool can_park(uint32_t population) const {
    // A lone customer has no order to forget.
    if (moving_.size() == 1 && network_.populations[population].customers == 1) return true;
    return std::ranges::any_of(columns_of(population), [&](uint32_t column) {
      const uint32_t queue = queue_of(column);
      return !network_.service(column).instant &&
             (network_.serves_all(queue) || network_.model.queues[queue].discipline == Discipline::sharing ||
              contenders(queue).size() == 1);
    });
  }

  /// Whether all can be lined up at a queue, and then put in any order. The first in line can always make a
  /// round alone and come last, so any two neighbours need only be able to change places.
  [[nodiscard]] bool sorts_at(uint32_t queue) const {
    const std::vector<uint32_t> columns = contenders(queue);
    const Queue& station = network_.model.queues[queue];
    if (station.discipline == Discipline::lcfs) return false;
    for (const uint32_t population : moving_)
      if (std::ranges::count(columns, population, [&](uint32_t column) { return network_.owner[column]; }) !=
          1)
        return false;
    if (station.servers > 1 || station.discipline == Discipline::random) return true;
    // One customer among others who are all alike has only one place in the round.
    const auto is_lone = [&](uint32_t population) { return network_.populations[population].customers == 1; };
    if (moving_.size() == 2 && std::ranges::any_of(moving_, is_lone)) return true;
    for (const uint32_t one : columns)
      for (const uint32_t other : columns)
        if (one < other && !can_pass(one, other) && !can_pass(other, one)) return false;
    return true;
  }

  /// Whether a customer who leaves the column `second` can be back before one who left `first` earlier.
  [[nodiscard]] bool can_pass(uint32_t second, uint32_t first) const {
    return std::ranges::any_of(columns_of(network_.owner[first]), [&](uint32_t column) {
      const uint32_t queue = queue_of(column);
      return column != first && !network_.service(column).instant &&
             (network_.model.queues[queue].servers > 1 || returns_avoiding(second, queue));
    });
  }

  [[nodiscard]] bool returns_avoiding(uint32_t start, uint32_t queue) const {
    std::vector<bool> seen(network_.outside);
    for (std::vector<uint32_t> pending = {start}; !pending.empty() && !seen[start];) {
      const uint32_t column = pending.back();
      pending.pop_back();
      for (const Hop& hop : network_.hops[column]) {
        if (seen[hop.to] || queue_of(hop.to) == queue) continue;
        seen[hop.to] = true;
        pending.push_back(hop.to);
      }
    }
    return seen[start];
  }

  const Circulation& network_;
  std::vector<uint32_t> moving_;
};

}  // namespace

bool forgets_first_order(const Circulation& network) { return Gathering(network).succeeds(); }

}  // namespace exactq
