#pragma once

#include "host/analysis/network.hpp"
#include "kernels/common/product_form.hpp"

namespace exactq {

/// Whether some queue of a closed network can turn a customer away.
bool capacity_binds(const Network& network);

/// The tables of a closed network's product form, which it must have.
ConvolutionView place_convolution(const Network& network, Arena& arena);
double convolution_bytes(const Network& network);

}  // namespace exactq
