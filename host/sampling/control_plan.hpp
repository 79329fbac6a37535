#pragma once

#include <vector>

#include "host/chain/arena.hpp"
#include "kernels/common/control_layout.hpp"

namespace exactq {

/// See ControlView.
struct ControlPlan {
  uint32_t spacing = 0;
  ControlRows rows;
  std::vector<Instruction> program;
  std::vector<Weight> weights;
  uint32_t level_weights = 0;
  std::vector<Activity> activities;
  std::vector<Pull> pulls;
  std::vector<Product> products;
  std::vector<Fold> folds;
  std::vector<uint32_t> product_rows;
  std::vector<uint32_t> coordinates;
  std::vector<uint32_t> gauge_rows;
  std::vector<double> coefficients;
  std::vector<double> units;
  uint32_t first_observable = 0;

  ControlView place(Arena& arena) const {
    if (spacing == 0) return {};
    return {spacing,
            rows,
            {arena.place(program), uint32_t(program.size())},
            arena.place(weights),
            level_weights,
            uint32_t(weights.size()),
            arena.place(activities),
            arena.place(pulls),
            arena.place(products),
            arena.place(folds),
            uint32_t(folds.size()),
            arena.place(product_rows),
            arena.place(coordinates),
            arena.place(gauge_rows),
            arena.place(coefficients),
            arena.place(units),
            first_observable};
  }
};

}  // namespace exactq
