// Algorithm 2 of Bouillard, Bušić and Rovetta, "Perfect sampling for closed queueing networks", with the
// Boolean matrices of its section 3.2.3 and the queues in file order.
#include <algorithm>
#include <numeric>

#include <exactq/error.hpp>

#include "bench/baselines/past.hpp"

namespace exactq::baselines {
namespace {

class ClosedDiagram {
 public:
  explicit ClosedDiagram(const Chain& chain)
      : capacity_(chain.table.capacity.begin(), chain.table.capacity.end()),
        queues_(chain.queues()),
        customers_(chain.population[0]),
        levels_(customers_ + 1),
        columns_(queues_, Matrix(levels_ * levels_)),
        next_(columns_[0]),
        from_left_(queues_ + 1, std::vector<Sets>(levels_)),
        from_right_(from_left_) {}

  void reset() {
    int before = 0;
    int after = std::accumulate(capacity_.begin(), capacity_.end(), 0);
    for (int queue = 0; queue < queues_; before += capacity_[queue++]) {
      after -= capacity_[queue];
      std::ranges::fill(columns_[queue], 0);
      for (int source = 0; source <= std::min(before, customers_); ++source) {
        const int highest = std::min(source + capacity_[queue], customers_);
        for (int target = std::max(source, customers_ - after); target <= highest; ++target)
          columns_[queue][source * levels_ + target] = 1;
      }
    }
  }

  void step(const Event& event, const Stream& /*stream*/, uint64_t /*time*/) {
    if (event.from == event.to) return;
    const int first = std::min(event.from, event.to);
    const int last = std::max(event.from, event.to);
    find_paths(event, first, last);
    const int shift = event.from < event.to ? -1 : 1;
    for (int queue = first; queue <= last; ++queue) {
      const int source_shift = queue > first ? shift : 0;
      const int target_shift = queue < last ? shift : 0;
      std::ranges::fill(next_, 0);
      for_each_arc(queue, [&](int source, int target) {
        const Sets sets = from_left_[queue][source] & allowed(event, queue, target - source) &
                          from_right_[queue + 1][target];
        if (sets & (empty | full)) next_[source * levels_ + target] = 1;
        if (sets & transit) next_[(source + source_shift) * levels_ + target + target_shift] = 1;
      });
      columns_[queue].swap(next_);
    }
  }

  [[nodiscard]] std::optional<State> single_state() const {
    State values;
    for (int queue = 0; queue < queues_; ++queue)
      for_each_arc(queue, [&](int source, int target) { values.push_back(target - source); });
    return std::ssize(values) == queues_ ? std::optional(values) : std::nullopt;
  }

 private:
  using Matrix = std::vector<char>;  ///< [source level][target level]

  /// Some of the paper's three sets of paths: the source queue is empty, the target is full, or neither.
  using Sets = unsigned;
  static constexpr Sets empty = 1;
  static constexpr Sets full = 2;
  static constexpr Sets transit = 4;
  static constexpr Sets all = empty | full | transit;

  template <class Visit>
  void for_each_arc(int queue, Visit visit) const {
    const int levels = levels_;
    const char* row = columns_[queue].data();
    for (int source = 0; source < levels; ++source, row += levels)
      for (int target = source; target < levels; ++target)
        if (row[target]) visit(source, target);
  }

  /// The sets whose paths may hold `length` customers in a queue.
  [[nodiscard]] Sets allowed(const Event& event, uint32_t queue, int length) const {
    if (queue == event.from) return full | (length < int(event.rank) ? empty : transit);
    if (queue == event.to) return empty | (length == capacity_[queue] ? full : transit);
    return all;
  }

  void find_paths(const Event& event, int first, int last) {
    std::ranges::fill(from_left_[first], all);
    for (int queue = first; queue < last; ++queue) {
      std::ranges::fill(from_left_[queue + 1], 0);
      for_each_arc(queue, [&](int source, int target) {
        from_left_[queue + 1][target] |= from_left_[queue][source] & allowed(event, queue, target - source);
      });
    }
    std::ranges::fill(from_right_[last + 1], all);
    for (int queue = last; queue > first; --queue) {
      std::ranges::fill(from_right_[queue], 0);
      for_each_arc(queue, [&](int source, int target) {
        from_right_[queue][source] |= from_right_[queue + 1][target] & allowed(event, queue, target - source);
      });
    }
  }

  std::vector<int> capacity_;
  int queues_;
  int customers_;
  int levels_;
  std::vector<Matrix> columns_;
  Matrix next_;
  /// [boundary between columns][level]: the sets that have a partial path to that node.
  std::vector<std::vector<Sets>> from_left_;
  std::vector<std::vector<Sets>> from_right_;
};

}  // namespace

Sampler closed_diagram(const Chain& chain) {
  if (chain.model.kind() != NetworkKind::closed) throw InputError("this baseline needs a closed network");
  return coupling_from_the_past<ClosedDiagram>(chain);
}

}  // namespace exactq::baselines
