#include "host/model/jmt/network.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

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
           "this XML is not a JMT simulation or JMVA model; save the model from JSIMgraph, JSIMwiz or JMVA");
  }
  return simulation;
}

/// What JMT's users call the node that has a section of this type; empty if exactq can read the section.
std::string foreign_feature(std::string_view section) {
  if (is_one_of(section, {"RandomSource", "JobSink", "Queue", "Server", "PSServer", "PreemptiveServer",
                          "Delay", "ServiceTunnel", "LogTunnel", "Router", "ClassSwitch", "Fork", "Join"})) {
    return {};
  }
  if (is_one_of(section, {"Storage", "Enabling"})) return "part of a Petri net";
  if (section.find("Polling") != std::string_view::npos) return "a polling server";
  if (section.find("Semaphore") != std::string_view::npos) return "a semaphore";
  if (section == "Cache") return "a cache";
  return "a node of the kind " + in_quotes(section);
}

/// Versions of JMT write a feature that is switched off as nulls, or as times of zero.
bool is_switched_off(pugi::xml_node feature) {
  const auto is_set = [](pugi::xml_node part) {
    if (std::string_view(part.name()) != "subParameter" || attribute(part, "array") == "true") return false;
    return value_of(part) != "null" &&
           !is_one_of(java_class(part), {"ZeroServiceTimeStrategy", "DisabledServiceTimeStrategy"});
  };
  return attribute(feature, "array") == "true" && feature.find_node(is_set).empty();
}

NodeKind kind_of(const Node& node, std::size_t sections) {
  const std::string_view input = attribute(node.input, "className");
  const std::string_view output = attribute(node.output, "className");
  const bool passes = is_one_of(node.server_type, {"ServiceTunnel", "LogTunnel"});
  if (sections == 1 && input == "JobSink") return NodeKind::sink;
  if (sections != 3) return NodeKind::foreign;
  if (output == "Fork" && input == "Queue" && passes) return NodeKind::fork;
  if (output == "Fork" && input == "Join" && passes) return NodeKind::join;
  if (output != "Router") return NodeKind::foreign;
  if (input == "RandomSource" && passes) return NodeKind::source;
  if (input == "Join" && passes) return NodeKind::join;
  if (input != "Queue") return NodeKind::foreign;
  if (passes || node.server_type == "ClassSwitch") return NodeKind::junction;
  return is_one_of(node.server_type, {"Server", "PSServer", "PreemptiveServer", "Delay"}) ? NodeKind::station
                                                                                          : NodeKind::foreign;
}

}  // namespace

Network::Network(const XmlFile& xml, Findings& found)
    : file(xml), findings(found), simulation(find_simulation(xml)) {
  read_classes();
  for (const pugi::xml_node element : simulation.children("node")) read_node(element);
  read_connections();
  read_initial_state();
}

void Network::read_classes() {
  for (const pugi::xml_node element : simulation.children("userClass")) {
    const std::string type = folded(attribute(element, "type"));
    const JobClass job_class{{"class", attribute(element, "name"), element},
                             static_cast<int>(classes.size()),
                             type == "open",
                             type == "open" ? 0 : file.number(element, "customers", -1),
                             file.number(element, "priority", 0),
                             {}};
    if ((type != "open" && type != "closed") || job_class.customers < 0)
      findings.give_up(job_class, "is neither open nor closed with a population; define it in JMT");
    classes.push_back(job_class);
    check_section_size("class", classes.size(), file.place(element));
  }
  if (classes.empty()) refuse(file.place(simulation), "the model has no customer class; define one in JMT");
  has_classes = classes.size() > 1;
}

void Network::read_node(pugi::xml_node element) {
  if (nodes.size() >= limits::queues + limits::routers) {
    refuse(file.place(element), "the model has more than the limit of {} nodes; remove some", nodes.size());
  }
  Node& node = nodes.emplace_back();
  static_cast<Subject&>(node) = {"node", attribute(element, "name"), element};
  if (!node_index_.emplace(node.name, static_cast<int>(nodes.size()) - 1).second)
    findings.give_up(node, "shares its name with an earlier node; rename it");
  std::array<pugi::xml_node, 3> sections;
  std::size_t count = 0;
  for (const pugi::xml_node section : element.children("section")) {
    if (const std::string feature = foreign_feature(attribute(section, "className")); !feature.empty()) {
      findings.obstacle(node.at(section),
                        "is " + feature + ", which is not supported; model the network without it");
      return;
    }
    if (count < sections.size()) sections[count] = section;
    ++count;
  }
  node.input = sections[0];
  node.server = sections[1];
  node.output = sections[2];
  node.server_type = attribute(node.server, "className");
  node.type = kind_of(node, count);
  if (node.type == NodeKind::foreign)
    return findings.obstacle(
        node, "lacks the sections of any kind of node that exactq knows; save it again from JMT");
  check_parameters(node);
  if (!node.is_scaler()) return;
  Node fork = node;
  fork.type = NodeKind::fork;
  node.successors = {static_cast<int>(nodes.size())};
  nodes.push_back(fork);
}

/// A parameter that the importer does not know could change the model, so it is refused.
void Network::check_parameters(const Node& node) const {
  for (const pugi::xml_node section : {node.input, node.server, node.output}) {
    if (attribute(section, "className") == "LogTunnel") continue;
    for (const pugi::xml_node entry : section.children("parameter")) {
      const std::string_view role = role_of(entry);
      const bool is_read = is_one_of(role, {"size",
                                            "drop",
                                            "dropStrategies",
                                            "retrialDistributions",
                                            "FCFSstrategy",
                                            "QueuePutStrategy",
                                            "Impatience",
                                            "maxJobs",
                                            "maxRunning",
                                            "numberOfVisits",
                                            "ServiceStrategy",
                                            "PSStrategy",
                                            "PSPriorityUsed",
                                            "serviceWeights",
                                            "PreemptiveStrategy",
                                            "preemptiveStrategies",
                                            "classParallelism",
                                            "serverNames",
                                            "serversPerServerType",
                                            "serverCompatibilities",
                                            "schedulingPolicy",
                                            "RoutingStrategy",
                                            "matrix",
                                            "jobsPerLink",
                                            "block",
                                            "isSimplifiedFork",
                                            "ForkStrategy",
                                            "JoinStrategy"});
      if (is_read || is_switched_off(entry)) continue;
      const std::string word = folded(role);
      const auto mentions = [&](std::string_view part) { return word.find(part) != std::string::npos; };
      const std::string feature = mentions("switchover")                      ? "switchover times"
                                  : mentions("setup") || mentions("delayoff") ? "setup times"
                                  : mentions("polling") ? "polling"
                                                        : "the setting " + in_quotes(role);
      findings.obstacle(node.at(entry), "uses " + feature + ", which exactq lacks; switch that off in JMT");
    }
  }
}

void Network::read_connections() {
  std::set<std::pair<int, int>> seen;
  for (const pugi::xml_node connection : simulation.children("connection")) {
    const int from = find_node(attribute(connection, "source"), connection);
    const int to = find_node(attribute(connection, "target"), connection);
    if (nodes[to].type == NodeKind::source) {
      findings.obstacle(nodes[to].at(connection),
                        "is a source, but a connection leads into it; remove the connection");
    } else if (seen.emplace(from, to).second) {
      nodes[nodes[from].is_scaler() ? from + 1 : from].successors.push_back(to);
    }
  }
}

/// JMT's engine takes its closed customers from the initial state, and never from the class.
void Network::read_initial_state() {
  std::vector<double> placed(classes.size());
  for (const pugi::xml_node station : simulation.child("preload").children("stationPopulations")) {
    for (const pugi::xml_node entry : station.children("classPopulation")) {
      const double count = file.number(entry, "population", 0);
      if (count <= 0) continue;
      const int c = find_class(attribute(entry, "refClass"), entry);
      classes[c].starts.push_back(find_node(attribute(station, "stationName"), station));
      placed[c] += count;
    }
  }
  for (JobClass& job_class : classes) {
    const double count = placed[job_class.position];
    if (job_class.is_open || count == 0 || count == job_class.customers) continue;
    findings.warn(job_class, fmt::format("has {} customers, but its initial state places {}, which JMT's "
                                         "simulation and exactq use",
                                         job_class.customers, count));
    job_class.customers = count;
  }
}

int Network::find_node(std::string_view name, pugi::xml_node mention) const {
  if (const auto found = node_index_.find(name); found != node_index_.end()) return found->second;
  std::vector<std::string> names;
  names.reserve(nodes.size());
  for (const Node& node : nodes) names.emplace_back(node.name);
  refuse(file.place(mention), "unknown node {}; {}", in_quotes(name), advice_on_name(name, names));
}

int Network::find_class(std::string_view name, pugi::xml_node mention) const {
  const auto found = std::ranges::find(classes, name, &JobClass::name);
  if (found != classes.end()) return static_cast<int>(found - classes.begin());
  refuse(file.place(mention), "unknown class {}; save the file again from JMT", in_quotes(name));
}

int Network::reference_of(int job_class) const {
  const auto found = node_index_.find(attribute(classes[job_class].element, "referenceSource"));
  return found == node_index_.end() ? -1 : found->second;
}

pugi::xml_node Network::setting(pugi::xml_node section, std::string_view role, int job_class) const {
  return for_class(parameter(section, role), classes[job_class].name, classes[job_class].position);
}

double Network::number(pugi::xml_node parent, std::string_view role, double fallback) const {
  const pugi::xml_node stated = parameter(parent, role);
  return stated.empty() ? fallback : file.number(stated);
}

double Network::limit(pugi::xml_node parent, std::string_view role) const {
  const double stated = number(parent, role, -1);
  return stated < 0 ? std::numeric_limits<double>::infinity() : stated;
}

std::string_view Network::drop_rule(const Node& node, int job_class) const {
  const std::string_view stated = value_of(setting(node.input, "dropStrategies", job_class));
  if (!stated.empty()) return stated;
  // The first versions have a switch for all classes.
  return value_of(parameter(node.input, "drop")) == "false" ? "waiting queue" : "drop";
}

std::string Network::for_class_name(int job_class) const {
  return has_classes ? " for class " + in_quotes(classes[job_class].name) : "";
}

int as_count(double number) {
  // Scripts write Java's greatest integer for no limit.
  if (number >= unlimited) return unlimited;
  return number >= 0 && number == std::floor(number) ? static_cast<int>(number) : -1;
}

}  // namespace exactq::jmt
