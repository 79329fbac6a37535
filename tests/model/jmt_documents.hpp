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

inline std::string exponential(double rate) {
  const std::string lambda = value("subParameter", "lambda", fmt::format("{}", rate));
  return strategy("ServiceTimeStrategy", strategy("Exponential") + strategy("ExponentialPar", lambda));
}

inline std::string probabilities(const std::vector<std::pair<std::string, double>>& entries) {
  std::string list;
  for (const auto& [node, probability] : entries) {
    list +=
        strategy("EmpiricalEntry", value("subParameter", "stationName", node) +
                                       value("subParameter", "probability", fmt::format("{}", probability)));
  }
  return strategy("EmpiricalStrategy", strategy("EmpiricalEntry", list));
}

inline const Strings at_random(2, strategy("RandomStrategy"));

inline std::string section(const std::string& type, const std::string& content = "") {
  return fmt::format("<section className='{}'>{}</section>", type, content);
}

inline std::string buffer(int size = -1, const std::string& order = "TailStrategy") {
  return section("Queue",
                 value("parameter", "size", std::to_string(size)) +
                     by_class("dropStrategies", Strings(2, value("subParameter", "dropStrategy", "drop"))) +
                     by_class("QueuePutStrategy", Strings(2, strategy(order))));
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

}  // namespace exactq::jmt_documents
