#pragma once

#include <cstdint>
#include <ranges>
#include <vector>

namespace exactq {

/// The rates between numbered states, a row for each state, without the diagonal.
struct RateMatrix {
  std::vector<std::size_t> row_start = {0};
  std::vector<std::uint32_t> other;  ///< By entry: the state at its other end.
  std::vector<double> rate;

  [[nodiscard]] std::uint32_t size() const { return row_start.size() - 1; }
  [[nodiscard]] auto row(std::uint32_t state) const {
    return std::views::iota(row_start[state], row_start[state + 1]);
  }

  /// To the row being written. A row may name a state more than once.
  void add(std::uint32_t state, double value) {
    other.push_back(state);
    rate.push_back(value);
  }
  void end_row() { row_start.push_back(other.size()); }

  [[nodiscard]] RateMatrix transposed() const;
  /// Among these states alone, renumbered in their order.
  [[nodiscard]] RateMatrix restricted_to(const std::vector<std::uint32_t>& states) const;
};

/// The states that lie within reach of `start` along the rows of any of the matrices, nearest first.
std::vector<std::uint32_t> reach(std::uint32_t start, std::initializer_list<const RateMatrix*> matrices);

/// In increasing order, the states of a set that state 0 leads to, that nothing leaves, and within which
/// every state leads to every other.
std::vector<std::uint32_t> recurrent_states(const RateMatrix& outgoing, const RateMatrix& incoming);

}  // namespace exactq
