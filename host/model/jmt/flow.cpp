#include "host/model/jmt/flow.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

class Tracer {
 public:
  /// `routes_left` counts down the routes that all classes together may still add. It needs a limit, since
  /// a router with n ways in and n ways out becomes n * n routes.
  Tracer(const Network& network, int job_class, int& routes_left)
      : network_(network),
        job_class_(job_class),
        class_name_(network.classes[job_class].name),
        routes_left_(routes_left) {}

  Flow trace(std::vector<std::string>& warnings) {
    Flow flow;
    if (network_.is_open) flow.arrivals = arrivals();
    const Split start = network_.is_open ? flow.arrivals : initial_stations(warnings);
    std::vector<int> pending;
    for (const auto& [station, share] : start) pending.push_back(station);
    while (!pending.empty()) {
      const int station = pending.back();
      pending.pop_back();
      if (station == any_sink || flow.routes.contains(station)) continue;
      const Split& route = flow.routes[station] = route_from(station);
      for (const auto& [next, probability] : route) pending.push_back(next);
    }
    return flow;
  }

 private:
  Split arrivals() {
    Split rates;
    for (int n = 0; n < std::ssize(network_.nodes); ++n) {
      const Node& node = network_.nodes[n];
      const pugi::xml_node strategy = network_.timing(node.input, job_class_);
      if (node.kind != NodeKind::source || strategy.empty()) continue;
      const double rate = network_.exponential_rate(node, strategy, job_class_);
      for (const auto& [next, probability] : route_from(n)) rates[next] += rate * probability;
    }
    rates.erase(any_sink);
    if (rates.empty()) {
      refuse(network_.file.place(network_.classes[job_class_].element),
             "no source sends class {} to a queue; give it a source in JMT, and connect that",
             in_quotes(class_name_));
    }
    return rates;
  }

  Split initial_stations(std::vector<std::string>& warnings) {
    const JobClass& job_class = network_.classes[job_class_];
    Split stations;
    double placed = 0;
    for (const pugi::xml_node station : network_.simulation.child("preload").children("stationPopulations")) {
      for (const pugi::xml_node entry : station.children("classPopulation")) {
        const double count =
            attribute(entry, "refClass") == class_name_ ? network_.file.number(entry, "population", 0) : 0;
        if (count > 0) enter(network_.find_node(attribute(station, "stationName"), station), 1, stations);
        placed += count;
      }
    }
    if (stations.empty()) {
      enter(network_.find_node(attribute(job_class.element, "referenceSource"), job_class.element), 1,
            stations);
    } else if (placed != job_class.customers) {
      add_warning(
          warnings,
          fmt::format("{0}: class {1} has {2} customers, but its initial state places {3}; {2} are used",
                      network_.file.place(job_class.element), in_quotes(class_name_), job_class.customers,
                      placed));
    }
    return stations;
  }

  /// Adds to `split` where a share of customers sent to a node first spend time.
  void enter(int n, double share, Split& split) {
    const Node& node = network_.nodes[n];
    if (node.kind == NodeKind::source || (node.kind == NodeKind::sink && !network_.is_open)) {
      network_.refuse_node(node, {},
                           fmt::format("cannot take the closed class {}; keep the class to queues and delays",
                                       in_quotes(class_name_)));
    }
    if (!takes_no_time(node)) {
      split[node.kind == NodeKind::sink ? any_sink : n] += share;
      spend_route(node);
      return;
    }
    for (const auto& [next, probability] : route_through(n)) {
      split[next] += share * probability;
      spend_route(node);
    }
  }

  void spend_route(const Node& node) {
    if (--routes_left_ >= 0) return;
    network_.refuse_node(node, {},
                         fmt::format("takes the model past the limit of {} routes; use fewer connections",
                                     limits::file_values));
  }

  bool takes_no_time(const Node& node) {
    if (node.server_type != "Delay") return node.kind == NodeKind::junction;
    const auto [known, is_new] = is_zero_delay_.try_emplace(&node);
    if (is_new)
      known->second = java_class(network_.timing(node.server, job_class_)) == "ZeroServiceTimeStrategy";
    return known->second;
  }

  const Split& route_through(int n) {
    if (const auto known = through_.find(n); known != through_.end()) return known->second;
    const Node& node = network_.nodes[n];
    if (!being_crossed_.insert(n).second) {
      network_.refuse_node(node, {},
                           "is on a loop that takes no time, which is not supported; remove the loop");
    }
    if (being_crossed_.size() > limits::nesting) {
      network_.refuse_node(
          node, {},
          fmt::format("ends a chain of more than the limit of {} routers; merge some", limits::nesting));
    }
    Split split = route_from(n);
    being_crossed_.erase(n);
    return through_[n] = std::move(split);
  }

  Split route_from(int n) {
    Split split;
    for (const auto& [next, probability] : next_nodes(network_.nodes[n])) enter(next, probability, split);
    return split;
  }

  /// The node's own routing, over its connections.
  [[nodiscard]] Split next_nodes(const Node& node) const {
    const pugi::xml_node strategy = for_class(parameter(node.output, "RoutingStrategy"), class_name_);
    const std::string_view type = java_class(strategy);
    Split split;
    if (type == "EmpiricalStrategy") {
      split = stated_probabilities(node, strategy);
    } else if (!strategy.empty() && type != "DisabledRoutingStrategy") {
      std::vector<int> choices = node.successors;
      if (!network_.is_open)
        std::erase_if(choices, [&](int n) { return network_.nodes[n].kind == NodeKind::sink; });
      if (type != "RandomStrategy") check_has_no_choice(node, strategy);
      for (const int n : choices) split[n] = 1 / static_cast<double>(choices.size());
    }
    if (split.empty()) {
      network_.refuse_node(node, strategy,
                           fmt::format("sends class {} nowhere; connect it, and set its routing in JMT",
                                       in_quotes(class_name_)));
    }
    return split;
  }

  /// With a single connection, these strategies all do the same.
  void check_has_no_choice(const Node& node, pugi::xml_node strategy) const {
    const std::string_view type = java_class(strategy);
    const bool only_chooses = is_one_of(
        type, {"RoundRobinStrategy", "WeightedRoundRobinStrategy", "ShortestQueueLengthRoutingStrategy",
               "ShortestResponseTimeRoutingStrategy", "LeastUtilizationRoutingStrategy",
               "FastestServiceRoutingStrategy", "PowerOfKRoutingStrategy"});
    if (only_chooses && node.successors.size() <= 1) return;
    network_.refuse_node(node, strategy,
                         fmt::format("routes class {} by {}, which is not supported{}",
                                     in_quotes(class_name_), in_quotes(attribute(strategy, "name")),
                                     type == "ShortestQueueLengthRoutingStrategy"
                                         ? " as JMT breaks ties at random; convert the model with Random "
                                           "routing, then add a [[router]]"
                                         : "; choose Random or Probabilities in JMT"));
  }

  [[nodiscard]] Split stated_probabilities(const Node& node, pugi::xml_node strategy) const {
    Split split;
    double sum = 0;
    for (const pugi::xml_node entry : strategy.child("subParameter").children("subParameter")) {
      const pugi::xml_node stated = parameter(entry, "probability");
      const double probability = stated.empty() ? -1 : network_.file.number(stated);
      if (probability < 0)
        network_.refuse_node(node, entry, "has a negative or missing probability; correct it");
      if (probability == 0) continue;
      const int next = network_.find_node(value_of(parameter(entry, "stationName")), entry);
      if (!std::ranges::binary_search(node.successors, next)) {
        network_.refuse_node(node, entry,
                             fmt::format("routes to {} without a connection to it; connect them in JMT",
                                         in_quotes(network_.nodes[next].name)));
      }
      split[next] += probability;
      sum += probability;
    }
    if (!split.empty() && std::abs(sum - 1) > limits::silent_route_error) {
      network_.refuse_node(node, strategy,
                           fmt::format("has probabilities for class {} that sum to {:.9g}, not 1; "
                                       "correct them in JMT",
                                       in_quotes(class_name_), sum));
    }
    return split;
  }

  const Network& network_;
  int job_class_;
  std::string_view class_name_;
  int& routes_left_;
  std::map<int, Split> through_;
  std::set<int> being_crossed_;
  std::map<const Node*, bool> is_zero_delay_;
};

}  // namespace

std::vector<Flow> trace_flows(const Network& network, std::vector<std::string>& warnings) {
  std::vector<Flow> flows(network.classes.size());
  int routes_left = limits::file_values;
  for (int c = 0; c < std::ssize(flows); ++c) flows[c] = Tracer(network, c, routes_left).trace(warnings);
  return flows;
}

}  // namespace exactq::jmt
