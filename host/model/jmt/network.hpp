#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "host/model/jmt/findings.hpp"

namespace exactq::jmt {

/// A junction passes customers on at once: a router, a logger or a class switch. A foreign node is an
/// obstacle.
enum class NodeKind { source, sink, station, junction, fork, join, foreign };

struct Node : Subject {
  NodeKind type = NodeKind::foreign;
  pugi::xml_node input;          ///< The section that holds waiting customers, or makes new ones.
  pugi::xml_node server;         ///< The section that serves them.
  pugi::xml_node output;         ///< The section that routes them.
  std::string_view server_type;  ///< "Server", "PSServer", "PreemptiveServer" or "Delay" at a station.
  std::vector<int> successors;   ///< Connected nodes, in the file's order.

  [[nodiscard]] bool is_delay() const { return server_type == "Delay"; }
  [[nodiscard]] bool is_shared() const { return server_type == "PSServer"; }
  /// A scaler is two nodes of one name: this join, and then a fork.
  [[nodiscard]] bool is_scaler() const {
    return type == NodeKind::join && attribute(output, "className") == "Fork";
  }
};

struct JobClass : Subject {
  int position = 0;  ///< Among all the classes of the file.
  bool is_open = false;
  double customers = 0;
  double priority = 0;      ///< Larger is more urgent.
  std::vector<int> starts;  ///< The nodes at which its closed customers begin.
};

/// The classes, nodes and connections of a JMT simulation. Every function may throw InputError.
class Network {
 public:
  Network(const XmlFile& xml, Findings& found);

  /// The node that an element of the file mentions by name.
  [[nodiscard]] int find_node(std::string_view name, pugi::xml_node mention) const;
  [[nodiscard]] int find_class(std::string_view name, pugi::xml_node mention) const;
  /// The node at which the cycles of a class are counted; -1 if the file names none.
  [[nodiscard]] int reference_of(int job_class) const;

  /// A class's part of a section's parameter; null if there is none.
  [[nodiscard]] pugi::xml_node setting(pugi::xml_node section, std::string_view role, int job_class) const;
  /// The number in a parameter of `parent`, or `fallback` if it has no such parameter.
  [[nodiscard]] double number(pugi::xml_node parent, std::string_view role, double fallback) const;
  /// Likewise for a limit, which is infinite if it is absent or negative.
  [[nodiscard]] double limit(pugi::xml_node parent, std::string_view role) const;

  /// "drop", "waiting queue", "BAS blocking" or "retrial".
  [[nodiscard]] std::string_view drop_rule(const Node& node, int job_class) const;

  /// ` for class "NAME"`, or nothing if the file has one class.
  [[nodiscard]] std::string for_class_name(int job_class) const;

  const XmlFile& file;
  Findings& findings;
  pugi::xml_node simulation;
  bool has_classes = false;  ///< The file has several.
  std::vector<JobClass> classes;
  std::vector<Node> nodes;

 private:
  void read_classes();
  void read_node(pugi::xml_node element);
  void check_parameters(const Node& node) const;
  void read_connections();
  void read_initial_state();

  std::unordered_map<std::string_view, int> node_index_;
};

/// A count for a field of the model: `unlimited` if infinite, and out of every range if it is no count.
int as_count(double number);

}  // namespace exactq::jmt
