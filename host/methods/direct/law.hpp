#pragma once

#include "host/sampling/task.hpp"
#include "kernels/common/direct.hpp"

namespace exactq::methods::direct {

/// The solution as a table to draw from. Its states are in increasing order, so that rounding in a solver, or
/// another solver, moves only the samples that fall at the very edge of a state.
struct Law {
  std::vector<uint64_t> survival;
  std::vector<Length> states;  ///< Their rows.
  std::vector<Length> packed;  ///< Of a general chain.
};

inline DirectView place_law(const Task& task, Arena& arena) {
  const auto& law = std::any_cast<const Law&>(*task.prepared);
  return {arena.place(law.survival), arena.place(law.states), uint32_t(law.survival.size()),
          task.row_words()};
}

}  // namespace exactq::methods::direct
