#pragma once

#include "host/methods/product_form/class_walk.hpp"
#include "host/methods/product_form/convolution.hpp"
#include "host/methods/product_form/marginals.hpp"
#include "host/methods/product_form/walk_tables.hpp"

namespace exactq {

/// Places the tables of the chain's product form, and returns `use(view)`.
template <class Use>
auto with_product_form(const Chain& chain, Arena& arena, Use use) {
  if (!chain.basic) return use(place_walk(Bcmp(chain.model), arena));
  if (chain.has(Feature::open)) return use(place_marginals(chain, arena));
  if (chain.has(Feature::classes)) return use(place_class_walk(chain, arena));
  return use(place_convolution(chain, arena));
}

}  // namespace exactq
