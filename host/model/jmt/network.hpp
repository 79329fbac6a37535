#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "host/model/jmt/xml.hpp"

namespace exactq::jmt {

/// A junction passes customers on at once: JMT's routers and loggers.
enum class NodeKind { source, sink, station, junction };

struct Node {
  std::string_view name;
  NodeKind kind = NodeKind::station;
  pugi::xml_node element;
  pugi::xml_node input;          ///< The section that holds waiting customers, or makes new ones.
  pugi::xml_node server;         ///< The section that serves them.
  pugi::xml_node output;         ///< The section that routes them.
  std::string_view server_type;  ///< "Server", "PSServer", "PreemptiveServer" or "Delay" at a station.
  std::vector<int> successors;   ///< Connected nodes, ascending.
};

struct JobClass {
  std::string_view name;
  double customers = 0;
  double priority = 0;  ///< Larger is more urgent.
  pugi::xml_node element;
};

/// The classes, nodes and connections of a JMT simulation. Every function may throw InputError.
class Network {
 public:
  explicit Network(const XmlFile& xml);

  /// The node that an element of the file mentions by name.
  [[nodiscard]] int find_node(std::string_view name, pugi::xml_node mention) const;

  /// The service or arrival strategy of a class in a section; null if it has none.
  [[nodiscard]] pugi::xml_node timing(pugi::xml_node section, int job_class) const;
  /// The rate of such a strategy, which must be exponential.
  [[nodiscard]] double exponential_rate(const Node& node, pugi::xml_node strategy, int job_class) const;

  /// `file:line: node "name" STATEMENT`, at the line of `element` or, if that is null, of the node.
  [[nodiscard]] std::string about(const Node& node, pugi::xml_node element,
                                  const std::string& statement) const;
  [[noreturn]] void refuse_node(const Node& node, pugi::xml_node element, const std::string& statement) const;

  const XmlFile& file;
  pugi::xml_node simulation;
  bool is_open = false;  ///< If so, there is exactly one class.
  std::vector<JobClass> classes;
  std::vector<Node> nodes;

 private:
  void read_classes();
  void read_node(pugi::xml_node element);
  void check_parameters(const Node& node) const;
  void read_connections();

  std::unordered_map<std::string_view, int> node_index_;
};

}  // namespace exactq::jmt
