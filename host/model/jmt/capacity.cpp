#include "host/model/jmt/capacity.hpp"

#include <algorithm>
#include <limits>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// JMT writes -1 for no limit.
double as_limit(double stated) { return stated == -1 ? no_limit : stated; }

/// The most customers of these classes that can be in one place.
double population(const Network& network, const std::vector<int>& classes) {
  if (network.is_open) return no_limit;
  double sum = 0;
  for (const int c : classes) sum += network.classes[c].customers;
  return sum;
}

double capacity_from_size(const Network& network, const Node& node, const std::vector<int>& visitors,
                          std::vector<std::string>& warnings) {
  const pugi::xml_node stated = parameter(node.input, "size");
  const double size = stated.empty() ? no_limit : as_limit(network.file.number(stated));
  if (size == no_limit) return no_limit;
  if (size < 1) network.refuse_node(node, stated, fmt::format("has the capacity {}; give at least 1", size));
  const auto leave_out = [&](std::string_view reason) {
    add_warning(warnings,
                network.about(node, stated,
                              fmt::format("is taken as unlimited: its capacity of {} {}", size, reason)));
    return no_limit;
  };
  // Nobody stays at a junction, nor at a station that is not visited, and one place is enough to pass.
  if (visitors.empty()) return no_limit;
  if (size >= population(network, visitors)) return leave_out("holds every customer in the file");

  const auto rule_of = [&](int c) {
    return for_class(parameter(node.input, "dropStrategies"), network.classes[c].name);
  };
  if (std::ranges::all_of(visitors, [&](int c) { return value_of(rule_of(c)) == "waiting queue"; })) {
    return leave_out("turns nobody away under the rule \"waiting queue\"");
  }
  for (const int c : visitors) {
    const pugi::xml_node rule = rule_of(c);
    if (value_of(rule) == "BAS blocking") {
      network.refuse_node(node, rule,
                          "uses blocking after service (BAS), which is not supported and differs from "
                          "when_full = \"block\"; remove the capacity, or in an open model choose Drop");
    }
    if (!rule.empty() && !is_one_of(value_of(rule), {"drop", "waiting queue"})) {
      network.refuse_node(node, rule,
                          fmt::format("has the drop rule {}, which is not supported; choose Drop",
                                      in_quotes(value_of(rule))));
    }
  }
  if (!network.is_open) {
    network.refuse_node(node, stated,
                        "drops customers of a closed class when full, which is not supported; remove the "
                        "capacity, and set one in exactq if blocking is meant");
  }
  return size;
}

/// A finite capacity region: a limit on the customers in a set of nodes.
class Region {
 public:
  Region(const Network& network, pugi::xml_node element) : network_(network), element_(element) {
    for (const JobClass& job_class : network.classes) everyone_ += job_class.customers;
    if (network.is_open) everyone_ = no_limit;
    for (const pugi::xml_node part : element.children()) read(part);
  }

  void apply(std::vector<double>& capacities, std::vector<std::string>& warnings) const {
    if (limit_ == no_limit) {
      add_warning(warnings,
                  fmt::format("{}: region {} is left out: the file's customers never exceed its limits",
                              network_.file.place(element_), in_quotes(attribute(element_, "name"))));
      return;
    }
    if (nodes_.size() != 1 || network_.nodes[nodes_.front()].kind != NodeKind::station) {
      refuse_region(element_, "a limit over several nodes, or over none that serves",
                    "limit each queue on its own");
    }
    if (!network_.is_open) refuse_region(element_, "a limit on a closed class", "remove it");
    if (limit_ < 1) refuse_region(element_, "a limit below 1", "raise it");
    if (!drops_) refuse_region(element_, "customers who wait outside it", "set Drop to true");
    capacities[nodes_.front()] = std::min(capacities[nodes_.front()], limit_);
  }

 private:
  void read(pugi::xml_node part) {
    const std::string_view tag = part.name();
    const auto limit_in = [&](const char* name) { return as_limit(network_.file.number(part, name, -1)); };
    if (tag == "regionNode") {
      nodes_.push_back(network_.find_node(attribute(part, "nodeName"), part));
    } else if (tag == "globalConstraint") {
      constrain(limit_in("maxJobs"), everyone_);
    } else if (tag == "classConstraint") {
      const auto found = std::ranges::find(network_.classes, attribute(part, "jobClass"), &JobClass::name);
      const bool is_closed = !network_.is_open && found != network_.classes.end();
      constrain(limit_in("maxJobsPerClass"), is_closed ? found->customers : everyone_);
    } else if (tag == "globalMemoryConstraint" || tag == "classMemoryConstraint") {
      if (std::min(limit_in("maxMemory"), limit_in("maxMemoryPerClass")) != no_limit) {
        refuse_region(part, "a limit on memory", "limit its customers instead");
      }
    } else if (tag == "dropRules") {
      drops_ = attribute(part, "dropThisClass") == "true";
    } else if (tag == "classWeight") {
      if (network_.file.number(part, "weight", 1) != 1) refuse_region(part, "a class weight", "set it to 1");
    } else if (!is_one_of(tag, {"classSize", "classDeadline", "classSoftDeadline"})) {
      refuse_region(part, "the setting " + in_quotes(tag), "remove it");
    }
  }

  void constrain(double limit, double population) {
    if (limit < population) limit_ = std::min(limit_, limit);
  }

  [[noreturn]] void refuse_region(pugi::xml_node part, const std::string& feature,
                                  std::string_view way_out) const {
    refuse(network_.file.place(part), "region {} has {}, which is not supported; {} in JMT",
           in_quotes(attribute(element_, "name")), feature, way_out);
  }

  const Network& network_;
  pugi::xml_node element_;
  double everyone_ = 0;
  double limit_ = no_limit;  ///< The tightest that can be exceeded.
  std::vector<int> nodes_;
  bool drops_ = false;
};

}  // namespace

std::vector<double> find_capacities(const Network& network, const std::vector<std::vector<int>>& visitors,
                                    std::vector<std::string>& warnings) {
  std::vector<double> capacities(network.nodes.size());
  for (std::size_t n = 0; n < capacities.size(); ++n) {
    capacities[n] = capacity_from_size(network, network.nodes[n], visitors[n], warnings);
  }
  for (const pugi::xml_node region : network.simulation.children("blockingRegion")) {
    Region(network, region).apply(capacities, warnings);
  }
  return capacities;
}

}  // namespace exactq::jmt
