#pragma once

#include <variant>

#include "host/analysis/class_walk.hpp"
#include "host/analysis/convolution.hpp"
#include "host/analysis/dominator.hpp"

namespace exactq {

using ProductFormView = std::variant<MarginalsView, ConvolutionView, ClassWalkView>;

inline ProductFormView place_product_form(const Network& network, Arena& arena) {
  if (network.kind == NetworkKind::open) return place_marginals(network, arena);
  if (network.kind == NetworkKind::closed) return place_convolution(network, arena);
  return place_class_walk(network, arena);
}

}  // namespace exactq
