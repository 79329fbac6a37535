#pragma once

#include <vector>

namespace exactq {

/// Solves a small square system, given row by row. Unknowns that it leaves undetermined are 0.
std::vector<double> solve_dense(const std::vector<double>& matrix, const std::vector<double>& right);

}  // namespace exactq
