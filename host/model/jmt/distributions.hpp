#pragma once

#include "exactq/model.hpp"
#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// One of JMT's distributions, in the terms of a model.
struct Time {
  Service law = {1, {}};
  std::optional<Modulation> modulation = {};
  bool is_heavy = false;  ///< Its variance is infinite, and `law.scv` only large.
};

/// `holder` has the distribution among its children, and then its parameters. `what` is for messages:
/// "service times". After an obstacle the time is exponential.
Time read_distribution(const Network& network, const Node& node, pugi::xml_node holder,
                       const std::string& what);

/// The law of one time of a Markovian arrival process, in its steady state.
PhaseLaw marginal_law(const Modulation& process);

}  // namespace exactq::jmt
