// Queries about times, answered from the steady state of a finite chain.
#pragma once

#include <exactq/error.hpp>

#include "host/solver/solver.hpp"
#include "host/statistics/times/question.hpp"
#include "host/statistics/times/shares.hpp"

namespace exactq {

/// The chain could be solved, but not the times of its customers.
class TimesUnsolved : public LimitError {
 public:
  using LimitError::LimitError;
};

/// Whether to give up as soon as sampling would be quicker, or only after about a minute.
enum class Persistence { brief, full };

/// Beside the questions, some of which may be about something else. Throws TimesUnsolved.
std::vector<TimeAnswer> solve_times(const Chain& chain, const Solution& solution,
                                    const std::vector<std::optional<TimeQuestion>>& questions,
                                    Persistence persistence, uint64_t max_memory, const Heartbeat& heartbeat);

}  // namespace exactq
