#pragma once

#include <string>

#include "host/toolbox/columns.hpp"

namespace exactq::toolbox {

/// Exact, in decimal.
std::string count_paths(const Columns& columns);

/// A decimal count for people: "12,345", or "3.14e+25" where it is long.
std::string readable_count(std::string digits);

/// Each path's values, in increasing order. Throws LimitError if there are more than `limit`.
std::vector<Diagram::State> list_paths(const Columns& columns, std::size_t limit);

}  // namespace exactq::toolbox
