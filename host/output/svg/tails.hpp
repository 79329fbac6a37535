// The chance that something exceeds each level, on a logarithmic axis.
#pragma once

#include "host/output/svg/series.hpp"

namespace exactq::svg {

/// A series for each set of probabilities that differ only in a last number, as `db > 5` and `db > 10` do.
std::vector<Series> tails_among(const std::vector<QueryEstimate>& queries);

/// By adding up its distribution, and the ends of those intervals too, which errs on the wide side.
Series tail_of(const QueueEstimate& queue);

}  // namespace exactq::svg
