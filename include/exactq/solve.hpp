#pragma once

#include <string>
#include <vector>

#include <exactq/estimate.hpp>

namespace exactq {

struct SolveOptions {
  std::vector<Query> queries;
  bool distributions = false;  ///< Give each queue's length distribution.
  std::string target = {};     ///< For a sweep to search for, as in EstimateOptions.
};

/// Solves a finite chain numerically. In the result, every interval is a single value. Of the `options`, only
/// `max_memory`, `progress` and `warn` count. Throws InputError if a queue is unlimited, and LimitError, at
/// once, if there are too many states.
Estimate solve(const Model& model, const SolveOptions& what = {}, const RunOptions& options = {});

/// Solves at each value of `setting`, as `sweep` estimates.
Sweep solve_sweep(const Model& model, const std::string& setting, const SolveOptions& what = {},
                  const RunOptions& options = {});

}  // namespace exactq
