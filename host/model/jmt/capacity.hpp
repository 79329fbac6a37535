#pragma once

#include <string>
#include <vector>

#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// The capacity of each node, from its size and the regions around it; infinite where no limit can be
/// reached. `visitors` lists, for each node, the classes that spend time there. Throws InputError.
std::vector<double> find_capacities(const Network& network, const std::vector<std::vector<int>>& visitors,
                                    std::vector<std::string>& warnings);

}  // namespace exactq::jmt
