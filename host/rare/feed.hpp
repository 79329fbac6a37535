#pragma once

#include "host/rare/importance.hpp"

namespace exactq {

/// Gives weights to the `hidden` columns, which the cells do not tell, such that their sum, the feed, says
/// how much likelier they make the event: customers upstream who will arrive, or downstream who will block.
/// Refits the cells' importances to go with it, in about `most_work` steps times passages.
void fit_feed(const CellChain& chain, const Columns& hidden, double most_work, Importance& importance);

}  // namespace exactq
