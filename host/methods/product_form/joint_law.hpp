// The mean of any function of a product form's lengths. Only the stations that it reads are enumerated, and
// convolution sums over the rest.
#pragma once

#include <optional>

#include "host/chain/heartbeat.hpp"
#include "host/methods/product_form/bcmp.hpp"
#include "kernels/common/program.hpp"

namespace exactq {

/// The program reads only columns. Gives nothing if those take too many values together.
std::optional<double> mean_of_program(const Bcmp& network, const ProgramView& program,
                                      const Heartbeat& heartbeat);

}  // namespace exactq
