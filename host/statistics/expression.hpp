#pragma once

#include <exactq/estimate.hpp>

#include "host/statistics/condition.hpp"

namespace exactq {

/// Parses a query. Throws InputError with the position of the mistake.
Expression parse_expression(const Query& query, const StateTerms& state);

/// The share and the expression of "0.99:cpu + disk".
std::pair<double, Expression> parse_quantile(const std::string& text, const StateTerms& state);

}  // namespace exactq
