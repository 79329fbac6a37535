#pragma once

#include <vector>

#include "host/chain/arena.hpp"
#include "kernels/common/general/times/layout.hpp"

namespace exactq {

/// See general::Survey.
struct SurveyPlan {
  general::Span span = general::Span::wait;
  uint32_t first_column = 0;
  uint32_t class_index = nobody;
  std::vector<uint8_t> ends_cycle;
  uint32_t steps = 0;
  uint32_t stride = 1;
  uint64_t horizon = end_of_time;
  std::vector<general::Deadline> deadlines = {};
  std::vector<uint32_t> chances = {};
  uint32_t followed = 0;

  general::Survey place(Arena& arena) const {
    return {{span, first_column, class_index, arena.place(ends_cycle)},
            steps,
            stride,
            horizon,
            arena.place(deadlines),
            uint32_t(deadlines.size()),
            arena.place(chances),
            followed};
  }
};

inline general::Surveys place_surveys(const std::vector<SurveyPlan>& plans, Arena& arena) {
  std::vector<general::Survey> surveys;
  surveys.reserve(plans.size());
  for (const SurveyPlan& plan : plans) surveys.push_back(plan.place(arena));
  return {arena.place(surveys), uint32_t(surveys.size())};
}

}  // namespace exactq
