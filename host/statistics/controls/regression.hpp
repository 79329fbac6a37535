#pragma once

#include <cstddef>
#include <vector>

#include "host/chain/heartbeat.hpp"

namespace exactq {

/// Least squares with an intercept. Each row of `table` has the `predictors` and then the `responses`, and
/// the result is [response][predictor]. Predictors may be constant, or depend on each other.
///
/// It is written out, since the order of a library's sums follows the processor's caches and vectors, and
/// every machine must get the same bits.
std::vector<double> regress(std::vector<double> table, std::size_t predictors, std::size_t responses,
                            const Heartbeat& heartbeat);

}  // namespace exactq
