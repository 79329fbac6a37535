#pragma once

#include <exactq/estimate.hpp>

#include "host/statistics/term.hpp"

namespace exactq {

/// How far a state is from meeting a condition: positive where it fails, and not where it holds.
struct Distance {
  Term term;
  /// Slopes of the term's linear pieces, by column. They show which queues must grow or shrink.
  std::vector<std::pair<uint32_t, int64_t>> slopes;
};

struct Expression {
  Term value;  ///< Of a condition, 1 or 0.
  /// Of a condition: to where it holds, and to where it fails.
  std::optional<std::pair<Distance, Distance>> distances;
};

/// Parses a query. Throws InputError with the position of the mistake.
Expression parse_expression(const Query& query, const StateTerms& state);

}  // namespace exactq
