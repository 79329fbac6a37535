#pragma once

#include <algorithm>

#include "host/solver/solver.hpp"

namespace exactq {

/// Numbers packed states in the order in which they are first seen, and lists them in a solution.
class PackedNumbers {
 public:
  explicit PackedNumbers(Solution& solution) : solution_(solution), table_(1024, nobody) {}

  [[nodiscard]] uint32_t size() const { return solution_.starts.size() - 1; }

  uint32_t of(std::span<const Length> state) {
    uint32_t& number = place_of(state);
    if (number != nobody) return number;
    number = size();
    solution_.states.insert(solution_.states.end(), state.begin(), state.end());
    solution_.starts.push_back(solution_.states.size());
    if (2 * size_t{size()} > table_.size()) {
      table_.assign(4 * table_.size(), nobody);
      for (uint32_t known = 0; known < size(); ++known) place_of(whole(known)) = known;
    }
    return size() - 1;
  }

 private:
  [[nodiscard]] std::span<const Length> whole(uint32_t number) const {
    return {&solution_.states[solution_.starts[number]],
            solution_.starts[number + 1] - solution_.starts[number]};
  }

  uint32_t& place_of(std::span<const Length> state) {
    uint64_t hash = 0;
    for (const Length word : state) hash = (hash + word + (hash >> 32)) * 0x9E3779B97F4A7C15;
    for (size_t place = hash >> 32;; ++place) {
      uint32_t& number = table_[place & (table_.size() - 1)];
      if (number == nobody || std::ranges::equal(state, whole(number))) return number;
    }
  }

  Solution& solution_;
  std::vector<uint32_t> table_;
};

}  // namespace exactq
