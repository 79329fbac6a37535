// Plain samplers against which the product is measured. They read the product's own events, so they
// must give its samples.
#pragma once

#include <functional>
#include <vector>

#include "host/analysis/network.hpp"

namespace exactq::baselines {

/// A length for each column.
using State = std::vector<int>;
using Sampler = std::function<State(const Stream& past)>;

// Each throws InputError for a network outside its paper. The network must outlive the sampler.

Sampler closed_diagram(const Network& network);
Sampler multiclass_diagram(const Network& network);
Sampler envelope(const Network& network);
Sampler bounding_process(const Network& network);

/// Not a coupling: one trajectory from `steps` before time 0. It ends in the exact sample if the chain
/// has coupled by then.
Sampler trajectory(const Network& network, uint64_t steps);

}  // namespace exactq::baselines
