// The times of customers in a product form with unlimited queues, from a copy of the network whose queues are
// cut off far out in their tails.
#pragma once

#include "host/statistics/times/solved.hpp"

namespace exactq {

/// As solve_times. `laws` is by queue: P(length = n) from 0. Throws TimesUnsolved.
std::vector<TimeAnswer> solve_truncated_times(const Model& model,
                                              const std::vector<std::vector<double>>& laws,
                                              const std::vector<std::optional<TimeQuestion>>& questions,
                                              Persistence persistence, uint64_t max_memory,
                                              const Heartbeat& heartbeat);

}  // namespace exactq
