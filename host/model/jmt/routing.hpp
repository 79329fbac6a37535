#pragma once

#include <vector>

#include "exactq/model.hpp"
#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// A node that a customer may be sent to, and the class that it then has.
struct Way {
  int node = 0;
  int job_class = 0;
  double probability = 1;
};

/// How a node picks among its connections.
struct Routing {
  std::vector<Way> ways;                    ///< Empty after an obstacle.
  std::optional<RouterPolicy> policy = {};  ///< If the choice is not by the probabilities.
  int choices = 0;
};

Routing read_routing(const Network& network, const Node& node, int job_class, bool is_task);

/// What a class switch turns a class into; for any other node, the class itself. The ways have no node.
std::vector<Way> read_switch(const Network& network, const Node& node, int job_class);

}  // namespace exactq::jmt
