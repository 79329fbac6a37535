#include "host/model/jmt/routing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/checks/limits.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

class RoutingReader {
 public:
  RoutingReader(const Network& network, const Node& node, int job_class)
      : network_(network),
        findings_(network.findings),
        node_(node),
        job_class_(job_class),
        strategy_(network.setting(node.output, "RoutingStrategy", job_class)),
        type_(java_class(strategy_)),
        subject_(node.at(strategy_)),
        whom_(network.has_classes ? "class " + in_quotes(network.classes[job_class].name) : "its customers") {
  }

  Routing read(bool is_task) {
    Routing routing = node_.is_scaler() ? Routing{connections()} : by_type();
    // JMT never strands a task.
    if (routing.ways.empty() && is_task) routing.ways = connections();
    if (routing.ways.empty())
      findings_.obstacle(subject_, "sends " + whom_ + " nowhere; connect it, and set its routing in JMT");
    return routing;
  }

 private:
  Routing by_type() {
    if (strategy_.empty() || type_ == "DisabledRoutingStrategy") return {};
    const pugi::xml_node entries = strategy_.child("subParameter");
    if (type_ == "EmpiricalStrategy" || type_ == "ClassSwitchRoutingStrategy") return {stated_ways(entries)};
    if (type_ == "WeightedRoundRobinStrategy") return weighted_turns(entries);
    Routing routing{connections()};
    if (type_ == "LoadDependentRoutingStrategy" && routing.ways.size() > 1) {
      const pugi::xml_node range = entries.child("subParameter");
      if (range.next_sibling("subParameter").empty()) return {stated_ways(range.last_child())};
      findings_.obstacle(
          subject_, "routes " + whom_ + " by its own load, which exactq lacks; choose Probabilities in JMT");
      return routing;
    }
    if (type_ == "RandomStrategy" || routing.ways.size() <= 1) return routing;
    if (type_ == "RoundRobinStrategy") {
      routing.policy = RouterPolicy::round_robin;
    } else {
      choose_by_state(routing);
    }
    return routing;
  }

  /// Closed classes avoid sinks.
  [[nodiscard]] std::vector<Way> connections() const {
    std::vector<Way> ways;
    for (const int next : node_.successors) {
      if (network_.classes[job_class_].is_open || network_.nodes[next].type != NodeKind::sink)
        ways.push_back({next, job_class_});
    }
    for (Way& way : ways) way.probability = 1 / static_cast<double>(ways.size());
    return ways;
  }

  void choose_by_state(Routing& routing) {
    const auto any_target = [&](const auto& holds) {
      return std::ranges::any_of(routing.ways,
                                 [&](const Way& way) { return holds(network_.nodes[way.node]); });
    };
    routing.policy = RouterPolicy::shortest;
    if (type_ == "PowerOfKRoutingStrategy") {
      const double k = network_.number(strategy_, "k", 2);
      if (k >= 1 && k < static_cast<double>(routing.ways.size())) routing.choices = static_cast<int>(k);
      if (value_of(parameter(strategy_, "withMemory")) == "true") {
        findings_.caveat(subject_, "routes by the power of k with memory, and the memory is left out");
      } else if (k >= 1 && k < static_cast<double>(routing.ways.size())) {
        findings_.warn(subject_,
                       "looks at k queues, as stated; without memory JMT's simulator looks at all, so its "
                       "figures will differ");
      }
    } else if (type_ == "LeastUtilizationRoutingStrategy") {
      routing.policy = RouterPolicy::least_busy;
      if (any_target([](const Node& next) { return next.is_delay(); }))
        findings_.caveat(subject_, "routes by least utilization to a delay, which is taken as never busy");
    } else if (type_ == "ShortestResponseTimeRoutingStrategy") {
      findings_.caveat(subject_, "routes by the last response times, for which the shortest queue stands in");
    } else if (type_ == "FastestServiceRoutingStrategy") {
      routing.policy = RouterPolicy::least_busy;
      findings_.caveat(subject_,
                       "routes by the last service times, for which the least busy queue stands in");
    } else if (type_ != "ShortestQueueLengthRoutingStrategy") {
      findings_.obstacle(
          subject_, fmt::format("routes {} by {}, which exactq lacks; choose another routing in JMT", whom_,
                                in_quotes(attribute(strategy_, "name"))));
    }
    const auto holds_customers = [&](const Node& next) {
      return next.type == NodeKind::join ||
             (next.type == NodeKind::fork && std::isfinite(network_.limit(next.output, "block")));
    };
    if (any_target(holds_customers))
      findings_.caveat(subject_, "routes by the state of a join or a limited fork, which is taken as empty");
    // It sees only the next nodes, and those that keep nobody are all tied.
    if (!any_target([](const Node& next) { return next.type == NodeKind::station; })) routing.policy.reset();
  }

  /// Each round serves the connections whose weight reaches a level, which falls from the greatest.
  Routing weighted_turns(pugi::xml_node entries) {
    constexpr int most_turns = 1000;
    std::vector<int> weights(node_.successors.size());
    int divisor = 0;
    for (const pugi::xml_node entry : entries.children("subParameter")) {
      const int weight = std::max(0, as_count(network_.number(entry, "weight", 0)));
      const auto next = std::ranges::find(node_.successors, target_of(entry));
      if (next != node_.successors.end()) weights[next - node_.successors.begin()] = weight;
    }
    for (const int weight : weights) divisor = std::gcd(divisor, weight);
    if (divisor == 0) return {};
    if (std::accumulate(weights.begin(), weights.end(), 0.0) / divisor > most_turns) {
      findings_.obstacle(
          subject_,
          fmt::format("has weights that make a round of more than {} turns; use smaller ones", most_turns));
      return {connections()};
    }
    Routing routing;
    for (int level = std::ranges::max(weights); level > 0; level -= divisor) {
      for (std::size_t k = 0; k < weights.size(); ++k) {
        if (weights[k] >= level) routing.ways.push_back({node_.successors[k], job_class_});
      }
    }
    if (routing.ways.size() > 1) routing.policy = RouterPolicy::round_robin;
    return routing;
  }

  [[nodiscard]] int target_of(pugi::xml_node entry) const {
    return network_.find_node(value_of(parameter(entry, "stationName")), entry);
  }

  /// Calls `take(entry, probability)` for each entry that can be drawn.
  template <typename Take>
  void for_each_chance(pugi::xml_node entries, const Take& take) {
    double sum = 0;
    for (const pugi::xml_node entry : entries.children("subParameter")) {
      const double probability = network_.number(entry, "probability", -1);
      if (probability < 0)
        findings_.obstacle(node_.at(entry), "has a negative or missing probability; correct it");
      if (probability <= 0) continue;
      sum += probability;
      take(entry, probability);
    }
    if (sum == 0 || std::abs(sum - 1) <= limits::silent_route_error) return;
    findings_.obstacle(
        subject_,
        fmt::format("has probabilities for {} that sum to {:.9g}, not 1; correct them in JMT", whom_, sum));
  }

  std::vector<Way> stated_ways(pugi::xml_node entries) {
    std::vector<Way> ways;
    for_each_chance(entries, [&](pugi::xml_node entry, double probability) {
      const int next = target_of(entry);
      if (std::ranges::count(node_.successors, next) == 0) {
        findings_.obstacle(node_.at(entry), "routes to " + in_quotes(network_.nodes[next].name) +
                                                " without a connection to it; connect them in JMT");
      }
      const std::size_t earlier = ways.size();
      for_each_chance(
          entry.find_child_by_attribute("array", "true"), [&](pugi::xml_node change, double share) {
            ways.push_back({next, network_.find_class(value_of(change.child("subParameter")), change),
                            probability * share});
          });
      if (ways.size() == earlier) ways.push_back({next, job_class_, probability});
    });
    return ways;
  }

  const Network& network_;
  Findings& findings_;
  const Node& node_;
  int job_class_;
  pugi::xml_node strategy_;
  std::string_view type_;
  Subject subject_;
  std::string whom_;
};

}  // namespace

Routing read_routing(const Network& network, const Node& node, int job_class, bool is_task) {
  return RoutingReader(network, node, job_class).read(is_task);
}

std::vector<Way> read_switch(const Network& network, const Node& node, int job_class) {
  const pugi::xml_node row = network.setting(node.server, "matrix", job_class);
  if (row.empty()) return {{0, job_class}};
  std::vector<Way> ways;
  double sum = 0;
  for (int c = 0; c < std::ssize(network.classes); ++c) {
    const pugi::xml_node cell = for_class(row, network.classes[c].name, network.classes[c].position);
    const double weight = cell.empty() ? 0 : network.file.number(cell);
    if (weight < 0) network.findings.obstacle(node.at(cell), "has a negative probability; correct it");
    if (weight <= 0) continue;
    ways.push_back({0, c, weight});
    sum += weight;
  }
  if (ways.empty()) {
    network.findings.warn(node.at(row), "has a row of zeros" + network.for_class_name(job_class) +
                                            ", which JMT turns into the first class");
    return {{0, 0}};
  }
  for (Way& way : ways) way.probability /= sum;
  return ways;
}

}  // namespace exactq::jmt
