// Whether a network has the product form of Baskett, Chandy, Muntz and Palacios.
#pragma once

#include <string>

#include <exactq/model.hpp>

namespace exactq {

/// Why a valid model has none, its loads aside; empty if it has.
std::string product_form_obstacle(const Model& model);

}  // namespace exactq
