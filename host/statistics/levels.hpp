// Where the values of a term lie: the levels from which a quantile is read, and the edges of bins.
#pragma once

#include <functional>

#include <exactq/estimate.hpp>

#include "host/statistics/term.hpp"

namespace exactq {

using Levels = std::vector<int64_t>;

/// The probability of each of some conditions, solved or from a pilot. It must give the same each time.
using Census = std::function<std::vector<double>(const std::vector<Term>&)>;

/// 1 or 0.
inline Term exceeds(const Term& term, int64_t level) { return combine(Op::less, level, term); }

/// The least value that `term` stays within for each share of the time, as far as the census can tell.
Levels counted_quantiles(const Term& term, const std::vector<double>& shares, const Census& census);

/// Levels that are dense where the quantile may be, and reach to both ends of the term's range.
Levels quantile_levels(const Term& term, double share, const Census& census);

/// Reads a quantile off the chances of exceeding the levels. Its interval ends at levels that their own
/// intervals rule out, once they are widened by a factor.
Interval quantile_among(const Term& term, double share, const Levels& levels,
                        const std::function<Interval(size_t)>& chance_at, double widening = 1);

/// For each length, the least value of each of its bins; none if it seems to stay below its `reach`.
std::vector<Levels> bin_edges(const std::vector<Term>& lengths, const Levels& reach, const Census& census);

}  // namespace exactq
