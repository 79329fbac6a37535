// Lines and loops of single servers that block after service, as a chain of their own.
#pragma once

#include <string>
#include <vector>

#include "host/chain/chain.hpp"
#include "kernels/common/line.hpp"

namespace exactq {

/// Why a valid model is not one; empty if it is.
std::string line_obstacle(const Model& model);

inline bool is_line(const Chain& chain) { return !chain.basic && line_obstacle(chain.model).empty(); }

struct Line {
  /// The model must have no line_obstacle.
  explicit Line(const Model& model);

  std::vector<LineEvent> events;  ///< As a LineView has them. Their order decides a seed's samples.
  std::vector<double> rates;      ///< Of those.
  std::vector<Length> capacity;   ///< By queue.
  std::vector<uint32_t> order;    ///< The queues, as a customer visits them.
  Length customers = no_limit;    ///< Of a loop.

  [[nodiscard]] uint32_t queues() const { return capacity.size(); }
  /// The words of a state, with the last that means nothing.
  [[nodiscard]] size_t width() const { return 2 * capacity.size() + 1; }
  /// The greatest length or number of phases.
  [[nodiscard]] Length greatest() const;

  /// The states in which everything has stuck behind one machine that stands still in one of its phases, or
  /// behind the arrivals.
  [[nodiscard]] std::vector<Length> corners() const;
  [[nodiscard]] double corner_count() const;
  /// Every state that it keeps returning to.
  [[nodiscard]] std::vector<Length> states() const;
  /// At least as many as those.
  [[nodiscard]] double most_states() const;

  LineView place(Arena& arena) const;
  LineStarts place(const std::vector<Length>& starts, Arena& arena) const;
};

}  // namespace exactq
