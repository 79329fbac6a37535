// Plain samplers against which the product is measured. They read the product's own events, so they
// must give its samples.
#pragma once

#include <functional>
#include <vector>

#include "host/chain/chain.hpp"
#include "kernels/common/step.hpp"

namespace exactq::baselines {

/// A length for each column.
using State = std::vector<int>;
using Sampler = std::function<State(const Stream& past)>;

// Each throws InputError for a network outside its paper. The network must outlive the sampler.

Sampler closed_diagram(const Chain& chain);
Sampler multiclass_diagram(const Chain& chain);
Sampler envelope(const Chain& chain);
Sampler bounding_process(const Chain& chain);

/// Not a coupling: one trajectory from `steps` before time 0. It ends in the exact sample if the chain
/// has coupled by then.
Sampler trajectory(const Chain& chain, uint64_t steps);

}  // namespace exactq::baselines
