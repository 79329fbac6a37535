#pragma once

#include "host/methods/product_form/circulation.hpp"

namespace exactq {

/// Whether the closed customers of a product form can be shown to reach every state from every other. If they
/// cannot, the formula is a mixture of several steady states, and not that of the model's own start.
bool forgets_first_order(const Circulation& network);

}  // namespace exactq
