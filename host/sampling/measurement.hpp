// What to measure after each exact sample, as plain data.
#pragma once

#include <vector>

#include "host/analysis/arena.hpp"
#include "kernels/common/splitting_layout.hpp"
#include "kernels/common/tally.hpp"

namespace exactq {

using Code = std::vector<Instruction>;

/// See SplittingView.
struct SplittingPlan {
  std::vector<int64_t> feed;
  std::vector<int64_t> gradient;
  int64_t offset = 0;
  Code distance;
  int64_t slope = 0;
  int64_t cap = 0;
  int64_t capped_slope = 0;
  std::vector<int64_t> thresholds;  ///< Of levels 1 and up.
  uint32_t window = 1;

  bool operator==(const SplittingPlan&) const = default;

  SplittingView place(Arena& arena) const {
    std::vector<int64_t> fenced = {INT64_MIN};
    fenced.insert(fenced.end(), thresholds.begin(), thresholds.end());
    fenced.push_back(INT64_MAX);
    return {arena.place(feed),
            arena.place(gradient),
            offset,
            {arena.place(distance), uint32_t(distance.size())},
            slope,
            cap,
            capped_slope,
            arena.place(fenced),
            uint32_t(thresholds.size()),
            window};
  }
};

/// See WindowView.
struct Measurement {
  Code program;
  uint32_t spacing = 1;
  uint32_t observations = 1;
  uint32_t areas = nobody;
  std::vector<SplittingPlan> splittings;
  std::vector<TallyRule> rules;  ///< Of the window's observables, and then of each splitting's score.

  [[nodiscard]] uint32_t observables() const { return rules.size() - splittings.size(); }

  WindowView place_window(Arena& arena) const {
    return {{arena.place(program), uint32_t(program.size())}, observables(), spacing, observations, areas};
  }
};

}  // namespace exactq
