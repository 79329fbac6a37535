#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "host/model/jmt/flow.hpp"

namespace exactq::jmt {

/// A model under construction, beside the simulation that it comes from.
class Translation {
 public:
  /// Makes the classes, the times and the routes. Capacities, disciplines and regions are left to add.
  Translation(const Network& simulation, const Flow& traced);

  /// The index in the model of a site's queue; -1 if nobody goes there.
  [[nodiscard]] int queue_at(int site) const;
  /// The station of each queue that is one.
  [[nodiscard]] const std::map<int, const Node*>& stations() const { return stations_; }
  /// The classes of the simulation that come to a station.
  [[nodiscard]] std::vector<int> visitors(const Node& station) const;
  /// A class's index in the model; -1 if it never occurs.
  [[nodiscard]] int model_class(int job_class) const { return model_classes_[job_class]; }
  /// The most customers and tasks that can be at a station at once, were it unlimited.
  [[nodiscard]] double most_present(const Node& station) const;
  /// The forks of the model that stand for a node.
  [[nodiscard]] std::vector<int> forks_at(int node) const;
  [[nodiscard]] int index_of(const Node& node) const {
    return static_cast<int>(&node - network.nodes.data());
  }

  /// `wanted` if nothing has that name, in the file or the model; otherwise with a number.
  std::string fresh_name(const std::string& wanted);

  const Network& network;
  const Flow& flow;
  Model model;

 private:
  void add_classes();
  void add_queues();
  void add_forks();
  void add_routers();
  void add_streams();
  void add_joins();
  void add_references();

  /// The node's own name for its first part in the model, and a fresh one for any other.
  std::string name_for(const Node& node, const std::string& suffix);
  [[nodiscard]] Route route_to(Hop hop, int job_class) const;
  [[nodiscard]] std::vector<Route> routes_of(const Split& split, int job_class) const;
  [[nodiscard]] std::string class_suffix(int job_class) const;

  std::vector<int> model_classes_;
  std::map<int, int> queues_;  ///< By site.
  std::map<int, const Node*> stations_;
  std::vector<int> forks_;       ///< For each of the flow's, that of the model.
  std::vector<int> fork_nodes_;  ///< For each of the model's.
  std::set<std::string> names_;
  std::set<std::string_view> named_;
  std::map<std::string, int> name_numbers_;
  bool has_switching_ = false;
};

}  // namespace exactq::jmt
