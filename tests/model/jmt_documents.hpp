#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

/// Writes small JMT files. A function that takes several strings takes one for each class: A, B, and so on.
namespace exactq::jmt_documents {

using Strings = std::vector<std::string>;

inline std::string value(const std::string& tag, const std::string& name, const std::string& text) {
  return fmt::format("<{0} name='{1}'><value>{2}</value></{0}>", tag, name, text);
}

inline std::string strategy(const std::string& type, const std::string& content = "") {
  return fmt::format("<subParameter classPath='jmt.engine.{0}' name='{0}'>{1}</subParameter>", type, content);
}

inline std::string by_class(const std::string& name, const Strings& parts) {
  std::string text = fmt::format("<parameter array='true' classPath='jmt.engine.{0}' name='{0}'>", name);
  char job_class = 'A';
  for (const std::string& part : parts) text += fmt::format("<refClass>{}</refClass>{}", job_class++, part);
  return text + "</parameter>";
}

using Numbers = std::vector<std::pair<std::string, double>>;

inline std::string values(const Numbers& numbers, const std::string& tag = "subParameter") {
  std::string text;
  for (const auto& [name, number] : numbers) text += value(tag, name, fmt::format("{}", number));
  return text;
}

inline std::string list(const std::string& name, const std::string& items) {
  return fmt::format("<subParameter array='true' name='{}'>{}</subParameter>", name, items);
}

inline std::string distribution(const std::string& type, const Numbers& numbers,
                                const std::string& more = "") {
  return strategy(type) + strategy(type + "Par", values(numbers) + more);
}

inline std::string timed(const std::string& type, const Numbers& numbers, const std::string& more = "") {
  return strategy("ServiceTimeStrategy", distribution(type, numbers, more));
}

inline std::string exponential(double rate) { return timed("Exponential", {{"lambda", rate}}); }

inline const std::string no_time = strategy("ZeroServiceTimeStrategy");

inline std::string probabilities(const std::vector<std::pair<std::string, double>>& entries) {
  std::string list;
  for (const auto& [node, probability] : entries) {
    list +=
        strategy("EmpiricalEntry", value("subParameter", "stationName", node) +
                                       value("subParameter", "probability", fmt::format("{}", probability)));
  }
  return strategy("EmpiricalStrategy", strategy("EmpiricalEntry", list));
}

inline const Strings at_random(3, strategy("RandomStrategy"));

inline std::string section(const std::string& type, const std::string& content = "") {
  return fmt::format("<section className='{}'>{}</section>", type, content);
}

inline std::string buffer(int size = -1, const std::string& order = "TailStrategy",
                          const std::string& rule = "drop") {
  return section("Queue",
                 value("parameter", "size", std::to_string(size)) +
                     by_class("dropStrategies", Strings(3, value("subParameter", "dropStrategy", rule))) +
                     by_class("QueuePutStrategy", Strings(3, strategy(order))));
}

inline std::string server(const std::string& type, const Strings& times, const std::string& more = "") {
  return section(type, by_class("ServiceStrategy", times) + more);
}

/// One line of the file.
inline std::string node(const std::string& name, const std::string& sections,
                        const Strings& routing = at_random) {
  return fmt::format("<node name='{}'>{}{}</node>\n", name, sections,
                     section("Router", by_class("RoutingStrategy", routing)));
}

inline std::string junction(const std::string& name, const Strings& routing = at_random) {
  return node(name, buffer() + section("ServiceTunnel"), routing);
}

inline std::string source(double rate, const Strings& routing = at_random) {
  return node("in", server("RandomSource", {exponential(rate)}) + section("ServiceTunnel"), routing);
}

/// One exponential server, at the same rate for all classes.
inline std::string queue(const std::string& name, double rate, const std::string& input = buffer(),
                         const Strings& routing = at_random) {
  return node(name, input + server("Server", Strings(3, exponential(rate))), routing);
}

inline std::string delay(const std::string& name, double rate) {
  return node(name, buffer() + server("Delay", Strings(3, exponential(rate))));
}

/// A row for each class.
inline std::string class_switch(const std::string& name, const std::vector<std::vector<double>>& matrix) {
  Strings rows;
  for (const std::vector<double>& row : matrix) {
    std::string cells;
    char job_class = 'A';
    for (const double cell : row)
      cells += fmt::format("<refClass>{}</refClass>", job_class++) + values({{"cell", cell}});
    rows.push_back(list("row", cells));
  }
  return node(name, buffer() + section("ClassSwitch", by_class("matrix", rows)));
}

inline std::string region(const Strings& nodes, int capacity, const std::string& more = "") {
  std::string text = "<blockingRegion name='R'>";
  for (const std::string& name : nodes) text += fmt::format("<regionNode nodeName='{}'/>", name);
  return text + fmt::format("<globalConstraint maxJobs='{}'/>{}</blockingRegion>", capacity, more);
}

inline const std::string sink = "<node name='out'>" + section("JobSink") + "</node>\n";
inline const std::string open_class = "<userClass name='A' type='open' referenceSource='in'/>\n";

inline std::string closed_class(const std::string& name, int customers, const std::string& home,
                                int priority = 0) {
  return fmt::format(
      "<userClass name='{}' type='closed' customers='{}' referenceSource='{}' priority='{}'/>\n", name,
      customers, home, priority);
}

/// Connects each node to the next.
inline std::string path(const Strings& nodes) {
  std::string text;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    text += fmt::format("<connection source='{}' target='{}'/>", nodes[k - 1], nodes[k]);
  }
  return text + "\n";
}

/// The simulation starts on line 2. The results hold a node, as JMT's do, that is no part of it.
inline std::string archive(const std::string& simulation) {
  return "<?xml version='1.0' encoding='ISO-8859-1'?><archive><sim>\n" + simulation +
         "</sim><results><node name='stray'/></results></archive>";
}

/// Arrivals at rate 1 to two servers of rate 3.
inline std::string one_queue(int size = 4, const std::string& more = "") {
  return archive(
      open_class + source(1) +
      node("q", buffer(size) + server("Server", {exponential(3)}, values({{"maxJobs", 2}}, "parameter"))) +
      sink + path({"in", "q", "out"}) + more);
}

inline constexpr const char* one_queue_toml =
    "queue = [{ name = 'q', rate = 3, servers = 2, capacity = 4, arrivals = 1, route.exit = 1 }]";

/// Two classes that alternate between a delay and the given station. B is the more urgent.
inline std::string two_classes(const std::string& station, const std::string& more = "") {
  return archive(closed_class("A", 2, "think", 1) + closed_class("B", 3, "think", 5) +
                 node("think", buffer() + server("Delay", {exponential(1), exponential(2)})) +
                 node("cpu", station) + path({"think", "cpu", "think"}) + more);
}

inline std::string two_classes_toml(const std::string& cpu) {
  return "class = [{ name = 'A', customers = 2 }, { name = 'B', customers = 3 }]\n"
         "queue = [{ name = 'think', servers = inf, rate = { A = 1, B = 2 }, route.A.cpu = 1, route.B.cpu = "
         "1 },"
         "{ name = 'cpu', route.A.think = 1, route.B.think = 1, " +
         cpu + " }]";
}

inline const Strings unequal_times{exponential(4), exponential(5)};

}  // namespace exactq::jmt_documents
