#pragma once

#include <vector>

namespace exactq {

/// A directed graph whose nodes are numbered from 0.
class Graph {
 public:
  explicit Graph(std::size_t nodes) : next_(nodes), previous_(nodes) {}

  void add_node() {
    next_.emplace_back();
    previous_.emplace_back();
  }

  [[nodiscard]] const std::vector<int>& next(int node) const { return next_[node]; }
  [[nodiscard]] const std::vector<int>& previous(int node) const { return previous_[node]; }

  void link(int from, int to) {
    next_[from].push_back(to);
    previous_[to].push_back(from);
  }

  /// For each node, whether a path leads to it from one of `starts`.
  [[nodiscard]] std::vector<bool> reached_from(const std::vector<int>& starts) const {
    return spread(next_, starts);
  }

  /// For each node, whether a path leads from it to one of `ends`.
  [[nodiscard]] std::vector<bool> reaching(const std::vector<int>& ends) const {
    return spread(previous_, ends);
  }

 private:
  using Neighbours = std::vector<std::vector<int>>;

  static std::vector<bool> spread(const Neighbours& neighbours, std::vector<int> pending) {
    std::vector<bool> seen(neighbours.size());
    while (!pending.empty()) {
      const int node = pending.back();
      pending.pop_back();
      if (seen[node]) continue;
      seen[node] = true;
      pending.insert(pending.end(), neighbours[node].begin(), neighbours[node].end());
    }
    return seen;
  }

  Neighbours next_;
  Neighbours previous_;
};

}  // namespace exactq
