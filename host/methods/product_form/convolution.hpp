#pragma once

#include "host/chain/chain.hpp"
#include "kernels/common/product_form.hpp"

namespace exactq {

/// Whether some queue of a closed network can turn a customer away.
bool capacity_binds(const Chain& chain);

/// The tables of a closed network's product form, which it must have.
ConvolutionView place_convolution(const Chain& chain, Arena& arena);
double convolution_bytes(const Chain& chain);

}  // namespace exactq
