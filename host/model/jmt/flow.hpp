#pragma once

#include <map>
#include <set>
#include <vector>

#include "exactq/model.hpp"
#include "host/model/jmt/forks.hpp"

namespace exactq::jmt {

/// A queue of the model. It is a node, or an instant station in front of one, for those who can only be sent
/// to a queue. Sites are in the order of the file.
constexpr int own_site(int node) { return 2 * node + 1; }
constexpr int entry_site(int node) { return 2 * node; }
constexpr int node_of(int site) { return site / 2; }

/// A destination of the model, and a class. A queue's index is its site, and any other is into the Flow.
struct Hop {
  Target target = Target::exit;
  int index = 0;
  int job_class = 0;

  auto operator<=>(const Hop&) const = default;
};

using Split = std::map<Hop, double>;

/// Where the customers of a simulation go, with the nodes that take no time multiplied out where they can be.
struct Flow {
  /// The tasks of a class's customers at one fork. Families 0 and 1 are the whole customers, open and closed.
  struct Family {
    int outer = -1;
    int fork = -1;  ///< A node.
    int job_class = 0;
    bool is_open = false;
  };
  struct Visit {
    Split routes;
    int family = 0;
  };
  struct Stream {
    int node;
    int job_class;
    Split routes;
  };
  struct Picker {
    int node;
    int job_class;  ///< Or -1, if it serves all alike.
    RouterPolicy policy;
    std::vector<int> sites;
    int choices;

    auto operator<=>(const Picker&) const = default;
  };
  struct Splitter {
    int node;
    int job_class;
    std::vector<std::pair<Hop, int>> branches;  ///< With their tasks.
    int family;
  };
  struct Gatherer {
    int node;  ///< The join; or the fork, if its tasks end at sinks.
    Quorum quorum;
    std::map<int, Split> routes;  ///< By the class of the last task.
  };

  std::vector<Family> families{{-1, -1, 0, true}, {}};
  std::map<std::pair<int, int>, Visit> visits;  ///< By site and class.
  std::vector<Stream> streams;
  std::vector<Picker> routers;
  std::vector<Splitter> forks;
  std::vector<Gatherer> joins;
  std::map<std::pair<int, int>, int> join_of;  ///< By the node of a fork and a class that comes to it.
  std::set<std::pair<int, int>> links;         ///< The connections that somebody takes.
  std::map<int, bool> is_open;                 ///< For each class that occurs: whether it comes from outside.
};

/// The sites that must be queues of the model although they take no time. Tracing adds those that it needs.
using KeptSites = std::set<int>;

/// Follows every class from its sources or its initial stations.
Flow trace_flow(const Network& network, KeptSites& kept);

/// The site at which all who come to a node can be counted.
int site_of(const Network& network, int node);

}  // namespace exactq::jmt
