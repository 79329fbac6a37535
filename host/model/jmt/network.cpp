#include "host/model/jmt/network.hpp"

#include <algorithm>
#include <array>

#include "exactq/error.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/spelling.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

pugi::xml_node find_simulation(const XmlFile& file) {
  const pugi::xml_node root = file.root();
  const pugi::xml_node simulation = std::string_view(root.name()) == "sim" ? root : root.child("sim");
  if (simulation.empty()) {
    refuse(file.place(root),
           "this XML is not a JMT simulation, as it has no <sim>; save the model from "
           "JSIMgraph or JSIMwiz, as .jsimg or .jsimw");
  }
  return simulation;
}

/// What JMT's users call the node that has a section of this type; empty if exactq can read the section.
std::string foreign_feature(std::string_view section) {
  if (is_one_of(section, {"RandomSource", "JobSink", "Queue", "Server", "PSServer", "PreemptiveServer",
                          "Delay", "ServiceTunnel", "LogTunnel", "Router"})) {
    return {};
  }
  if (section == "Fork") return "a fork";
  if (section == "Join") return "a join";
  if (section == "ClassSwitch") return "a class switch";
  if (section == "Storage") return "a place of a Petri net";
  if (section == "Enabling") return "a transition of a Petri net";
  if (section.find("Polling") != std::string_view::npos) return "a polling server";
  return "a node of the kind " + in_quotes(section);
}

/// Some versions write a feature that is switched off as a null for each class.
bool is_switched_off(pugi::xml_node feature) {
  const auto is_set = [](pugi::xml_node child) {
    return std::string_view(child.name()) != "refClass" && value_of(child) != "null";
  };
  return attribute(feature, "array") == "true" && feature.find_child(is_set).empty();
}

}  // namespace

Network::Network(const XmlFile& xml) : file(xml), simulation(find_simulation(xml)) {
  read_classes();
  for (const pugi::xml_node element : simulation.children("node")) read_node(element);
  read_connections();
}

void Network::read_classes() {
  pugi::xml_node open_class;
  for (const pugi::xml_node element : simulation.children("userClass")) {
    const std::string_view name = attribute(element, "name");
    const std::string type = folded(attribute(element, "type"));
    if (type == "open" && open_class.empty()) open_class = element;
    const double customers = type == "open" ? 0 : file.number(element, "customers", -1);
    if ((type != "open" && type != "closed") || customers < 0) {
      refuse(file.place(element), "class {} is neither open nor closed with a population; define it in JMT",
             in_quotes(name));
    }
    classes.push_back({name, customers, file.number(element, "priority", 0), element});
    check_section_size("class", classes.size(), file.place(element));
  }
  if (classes.empty()) refuse(file.place(simulation), "the model has no customer class; define one in JMT");
  is_open = !open_class.empty();
  if (is_open && classes.size() > 1) {
    refuse(
        file.place(open_class),
        "class {} is open and one of {} classes, but open classes are not supported in multiclass networks; "
        "keep a single class, or close them all",
        in_quotes(attribute(open_class, "name")), classes.size());
  }
}

void Network::read_node(pugi::xml_node element) {
  if (nodes.size() == limits::queues + limits::routers) {
    refuse(file.place(element), "the model has more than the limit of {} nodes; remove some", nodes.size());
  }
  Node& node = nodes.emplace_back();
  node.name = attribute(element, "name");
  node.element = element;
  if (!node_index_.emplace(node.name, static_cast<int>(nodes.size()) - 1).second) {
    refuse_node(node, element, "shares its name with an earlier node; rename it");
  }
  std::array<pugi::xml_node, 3> sections;
  std::size_t count = 0;
  for (const pugi::xml_node section : element.children("section")) {
    if (const std::string feature = foreign_feature(attribute(section, "className")); !feature.empty()) {
      refuse_node(node, section, "is " + feature + ", which is not supported; model the network without it");
    }
    if (count < sections.size()) sections[count] = section;
    ++count;
  }
  node.input = sections[0];
  node.server = sections[1];
  node.output = sections[2];
  node.server_type = attribute(node.server, "className");

  const std::string_view input_type = attribute(node.input, "className");
  const bool routes = count == 3 && attribute(node.output, "className") == "Router";
  const bool serves = is_one_of(node.server_type, {"Server", "PSServer", "PreemptiveServer", "Delay"});
  const bool passes = is_one_of(node.server_type, {"ServiceTunnel", "LogTunnel"});
  if (count == 1 && input_type == "JobSink") {
    node.kind = NodeKind::sink;
  } else if (routes && input_type == "RandomSource" && passes) {
    node.kind = NodeKind::source;
  } else if (routes && input_type == "Queue" && (serves || passes)) {
    node.kind = serves ? NodeKind::station : NodeKind::junction;
  } else {
    refuse_node(node, element,
                "lacks the sections of a source, sink, queue, delay or router; save it again from JMT");
  }
  check_parameters(node);
}

/// A parameter that the importer does not know could change the model, so it is refused.
void Network::check_parameters(const Node& node) const {
  for (const pugi::xml_node section : {node.input, node.server, node.output}) {
    if (attribute(section, "className") == "LogTunnel") continue;
    for (const pugi::xml_node setting : section.children("parameter")) {
      const std::string_view role = role_of(setting);
      const bool is_read =
          is_one_of(role, {"size", "dropStrategies", "retrialDistributions", "FCFSstrategy",
                           "QueuePutStrategy", "maxJobs", "numberOfVisits", "ServiceStrategy", "PSStrategy",
                           "serviceWeights", "PreemptiveStrategy", "RoutingStrategy"});
      const bool is_neutral = (role == "maxRunning" && value_of(setting) == "-1") ||
                              (role == "PSPriorityUsed" && value_of(setting) == "false");
      if (is_read || is_neutral || is_switched_off(setting)) continue;
      const std::string feature = role == "Impatience" ? "impatience (balking or reneging)" : in_quotes(role);
      refuse_node(node, setting, "uses " + feature + ", which is not supported; switch it off in JMT");
    }
  }
}

void Network::read_connections() {
  for (const pugi::xml_node connection : simulation.children("connection")) {
    const int from = find_node(attribute(connection, "source"), connection);
    const int to = find_node(attribute(connection, "target"), connection);
    if (nodes[to].kind == NodeKind::source) {
      refuse_node(nodes[to], connection,
                  "is a source, but a connection leads into it; remove the connection");
    }
    nodes[from].successors.push_back(to);
  }
  for (Node& node : nodes) {
    std::ranges::sort(node.successors);
    node.successors.erase(std::ranges::unique(node.successors).begin(), node.successors.end());
  }
}

int Network::find_node(std::string_view name, pugi::xml_node mention) const {
  if (const auto found = node_index_.find(name); found != node_index_.end()) return found->second;
  std::vector<std::string> names;
  names.reserve(nodes.size());
  for (const Node& node : nodes) names.emplace_back(node.name);
  refuse(file.place(mention), "unknown node {}; {}", in_quotes(name), advice_on_name(name, names));
}

pugi::xml_node Network::timing(pugi::xml_node section, int job_class) const {
  const pugi::xml_node strategy = for_class(parameter(section, "ServiceStrategy"), classes[job_class].name);
  const bool is_off = value_of(strategy) == "null" || java_class(strategy) == "DisabledServiceTimeStrategy";
  return is_off ? pugi::xml_node() : strategy;
}

double Network::exponential_rate(const Node& node, pugi::xml_node strategy, int job_class) const {
  const std::string times =
      fmt::format("{} times for class {}", node.kind == NodeKind::source ? "interarrival" : "service",
                  in_quotes(classes[job_class].name));
  if (strategy.empty())
    refuse_node(node, strategy, "has no " + times + ", which comes to it; define them in JMT");
  const pugi::xml_node distribution = strategy.child("subParameter");
  const std::string_view type =
      java_class(java_class(strategy) == "ServiceTimeStrategy" ? distribution : strategy);
  if (type != "Exponential") {
    const std::string adjective = type == "LoadDependentStrategy"     ? "load-dependent"
                                  : type == "ZeroServiceTimeStrategy" ? "zero"
                                                                      : printable(type);
    refuse_node(node, strategy,
                fmt::format("has {} {}, but only exponential times are supported; choose "
                            "Exponential in JMT",
                            adjective, times));
  }
  const pugi::xml_node lambda = parameter(distribution.next_sibling("subParameter"), "lambda");
  const double rate = lambda.empty() ? 0 : file.number(lambda);
  if (rate <= 0) refuse_node(node, lambda, "has no positive lambda in its " + times + "; give one in JMT");
  return rate;
}

std::string Network::about(const Node& node, pugi::xml_node element, const std::string& statement) const {
  return fmt::format("{}: node {} {}", file.place(element.empty() ? node.element : element),
                     in_quotes(node.name), statement);
}

void Network::refuse_node(const Node& node, pugi::xml_node element, const std::string& statement) const {
  throw InputError(about(node, element, statement));
}

}  // namespace exactq::jmt
