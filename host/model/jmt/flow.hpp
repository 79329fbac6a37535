#pragma once

#include <map>
#include <vector>

#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// Stands for every sink in a Split.
inline constexpr int any_sink = -1;

/// Probabilities or rates, by node index.
using Split = std::map<int, double>;

/// Where one class goes. A path through nodes that take no time counts as one route, whose probability is
/// the product of those on the path.
struct Flow {
  std::map<int, Split> routes;  ///< For each station that the class visits.
  Split arrivals;               ///< Rates from outside.
};

/// Follows each class from its sources or initial stations. Only what it meets on the way has to be
/// supported, since JMT fills in defaults for the rest. Throws InputError.
std::vector<Flow> trace_flows(const Network& network, std::vector<std::string>& warnings);

}  // namespace exactq::jmt
