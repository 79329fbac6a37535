// Tables and numbers for people to read.
#pragma once

#include <string>
#include <vector>

#include <exactq/estimate.hpp>

namespace exactq {

using Row = std::vector<std::string>;

/// Aligns the rows in columns. A row's last cell may run on past its column.
std::string table_text(const std::vector<Row>& rows);

/// "1,234,567".
std::string grouped(std::string digits);
std::string grouped(std::uint64_t count);

/// To `digits` significant digits, with an exponent only if it is very large or small.
std::string rounded(double value, int digits = 4);

/// "1.234 ± 0.012" where that is near the truth; otherwise "< 3e-05", or the value and both ends.
std::string interval_text(const Interval& interval);

/// "implication on cpu, seed 1".
std::string run_text(const RunInfo& run);

}  // namespace exactq
