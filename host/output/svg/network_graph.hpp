// A model as labelled nodes and arrows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>

namespace exactq::svg {

struct NetworkNode {
  enum class Kind { queue, junction, outside };

  Kind kind;
  std::string name;
  std::vector<std::string> lines = {};
  std::optional<std::size_t> queue = {};  ///< Its index in the model.
};

struct NetworkArrow {
  std::size_t from;
  std::size_t to;
  bool negative;
  std::vector<std::string> lines = {};  ///< Empty for the only route that there is.
};

/// Arrivals and exits are nodes too, one for each place that has them.
struct NetworkGraph {
  std::vector<NetworkNode> nodes;
  std::vector<NetworkArrow> arrows;
};

NetworkGraph graph_of(const Model& model);

}  // namespace exactq::svg
