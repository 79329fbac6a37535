#include "host/model/jmt/scheduling.hpp"

#include <algorithm>
#include <set>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

/// The strategy that orders a station's customers, taken apart: "FCFSPRStrategyPriority" is the order
/// "FCFSPR" within each priority.
struct Order {
  pugi::xml_node element;
  std::string_view name;
  bool by_priority = false;
};

Order order_of(const Network& network, const Node& node, int job_class) {
  const pugi::xml_node strategies = node.server_type == "PSServer"
                                        ? parameter(node.server, "PSStrategy")
                                        : parameter(node.input, "QueuePutStrategy");
  const pugi::xml_node element = for_class(strategies, network.classes[job_class].name);
  if (element.empty()) return {element, node.server_type == "PSServer" ? "EPS" : "Tail"};
  const std::string_view type = java_class(element);
  return {element, type.substr(0, type.find("Strategy")), type.ends_with("Priority")};
}

/// As JMT's editor shows it.
std::string label_of(const Order& order) {
  const std::string_view name = order.name == "Tail" ? "FCFS" : order.name == "Head" ? "LCFS" : order.name;
  return printable(name) + (order.by_priority ? " with priorities" : "");
}

template <typename Measure>
std::size_t distinct_values(const std::vector<int>& visitors, const Measure& measure) {
  std::set<decltype(measure(0))> values;
  for (const int c : visitors) values.insert(measure(c));
  return values.size();
}

/// With exponential times, an order that never looks at them leaves one class's queue length as FCFS does.
void check_ignores_service_times(const Network& network, const Node& node, const Order& order) {
  if (is_one_of(order.name,
                {"Tail", "Head", "Rand", "SEPT", "LEPT", "FCFSPR", "LCFSPR", "EPS", "DPS", "GPS"}))
    return;
  network.refuse_node(node, order.element,
                      "serves by " + label_of(order) + ", which is not supported; choose FCFS or PS");
}

Scheduling scheduling_of(const Network& network, const Station& station) {
  const Node& node = network.nodes[station.node];
  const std::vector<int>& visitors = station.visitors;
  if (node.server_type == "Delay") return Scheduling::immaterial;
  for (const int c : visitors) check_ignores_service_times(network, node, order_of(network, node, c));
  if (visitors.size() == 1) return Scheduling::immaterial;

  const Order order = order_of(network, node, visitors.front());
  const auto refuse_order = [&](std::string_view detail) {
    network.refuse_node(node, order.element,
                        fmt::format("serves several classes by {}{}, which is not supported; choose PS, or "
                                    "preemptive priority with distinct priorities",
                                    label_of(order), detail));
  };
  if (distinct_values(visitors, [&](int c) { return java_class(order_of(network, node, c).element); }) > 1) {
    refuse_order(" mixed with another order");
  }
  const std::size_t levels =
      order.by_priority ? distinct_values(visitors, [&](int c) { return network.classes[c].priority; }) : 1;
  const bool preempts = node.server_type == "PreemptiveServer" && order.name.ends_with("PR");
  if (levels > 1) {
    if (!preempts) refuse_order(node.server_type == "PSServer" ? "" : " and no preemption");
    if (levels < visitors.size()) refuse_order(", some of them equal");
    return Scheduling::priority;
  }
  if (node.server_type == "PSServer") {
    const auto weight_of = [&](int c) {
      const pugi::xml_node weight =
          for_class(parameter(node.server, "serviceWeights"), network.classes[c].name);
      return weight.empty() ? 1 : network.file.number(weight);
    };
    const bool is_even =
        order.name == "EPS" || (order.name == "DPS" && distinct_values(visitors, weight_of) == 1);
    if (!is_even) refuse_order("");
    return Scheduling::sharing;
  }
  const bool rates_agree = std::ranges::min(station.rates) == std::ranges::max(station.rates);
  if (!rates_agree && !(preempts && order.name == "LCFSPR")) refuse_order(" at different rates");
  return Scheduling::positional;
}

}  // namespace

void find_scheduling(const Network& network, std::vector<Station>& stations,
                     std::vector<std::string>& warnings) {
  bool has_product_form = true;
  // A class with a station where order is forgotten can be overtaken there. Without one, as on a ring
  // of FCFS queues, the initial order of the customers may last for ever and shape the law.
  std::vector<bool> forgets_order(network.classes.size());
  for (Station& station : stations) {
    station.scheduling = scheduling_of(network, station);
    if (station.scheduling == Scheduling::priority) has_product_form = false;
    if (station.scheduling == Scheduling::positional) continue;
    for (const int c : station.visitors) forgets_order[c] = true;
  }
  for (const Station& station : stations) {
    if (station.scheduling != Scheduling::positional) continue;
    const Node& node = network.nodes[station.node];
    const Order order = order_of(network, node, station.visitors.front());
    const std::string statement = "serves several classes by " + label_of(order);
    if (!has_product_form) {
      network.refuse_node(
          node, order.element,
          statement + ", which is not supported beside a priority queue; choose PS or priority");
    }
    if (!std::ranges::all_of(station.visitors, [&](int c) { return bool{forgets_order[c]}; })) {
      network.refuse_node(node, order.element,
                          statement +
                              " in a network where they may never overtake each other, which is not "
                              "supported; choose PS");
    }
    add_warning(warnings, network.about(node, order.element,
                                        statement + " and is read as processor sharing, which gives the same "
                                                    "queue lengths with the file's rates and disciplines"));
  }
}

}  // namespace exactq::jmt
