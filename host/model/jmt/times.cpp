#include "host/model/jmt/times.hpp"

#include <algorithm>
#include <map>

#include "host/model/checks/validation.hpp"
#include "host/model/jmt/distributions.hpp"
#include "host/model/jmt/formula.hpp"
#include "host/model/laws.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

pugi::xml_node strategy_of(const Network& network, const Node& node, int job_class) {
  return network.setting(node.type == NodeKind::source ? node.input : node.server, "ServiceStrategy",
                         job_class);
}

/// A time whose mean is fixed as the service begins, by the number then present.
class LoadDependence {
 public:
  LoadDependence(const Network& network, const Node& node, pugi::xml_node strategy, const std::string& what)
      : network_(network), subject_(node.at(strategy)), what_(what) {
    for (const pugi::xml_node range : strategy.child("subParameter").children("subParameter")) {
      const Time time = read_distribution(network, node, range, what);
      ranges_[network.number(range, "from", 1)] = {time.law, value_of(parameter(range, "function"))};
      if (time.modulation)
        network.findings.obstacle(
            subject_, "has bursts in its load-dependent " + what + "; choose another distribution");
    }
  }

  Service read(double most_present) {
    if (ranges_.empty()) {
      network_.findings.obstacle(subject_,
                                 "has no range in its load-dependent " + what_ + "; add one in JMT");
      return {1, {}};
    }
    Service law = range_at(1).law;
    const int phases = law.phases ? static_cast<int>(law.phases->start.size()) : phases_for(law);
    const auto& [last_from, last] = *ranges_.rbegin();
    const double needed =
        std::max(1.0, depends_on_load(last.formula) ? most_present : std::min(most_present, last_from));
    const auto most_levels = limits::staged_phases / phases;
    const int levels = static_cast<int>(std::min<double>(needed, most_levels));
    if (levels < needed) {
      network_.findings.caveat(
          subject_, fmt::format("has load-dependent {}, which stop changing at {} customers", what_, levels));
    } else if (depends_on_load(last.formula) || levels < last_from) {
      network_.findings.left_out_up_to(levels, subject_, true, what_ + " for higher loads");
    }
    if (!law.phases) law.rate = 1 / mean_at(1);
    const double first_mean = law.phases ? stated_mean(law) : mean_at(1);
    for (int n = 1; n <= levels; ++n) {
      law.start_speed.push_back(first_mean / mean_at(n));
      const Range& range = range_at(n);
      if (&range == &range_at(1) || (!law.phases && !range.law.phases && range.law.scv == law.scv)) continue;
      network_.findings.caveat(
          subject_, "has " + what_ + " whose distribution changes with the load, and only their mean does");
    }
    if (std::ranges::count(law.start_speed, 1.0) == levels) law.start_speed.clear();
    return law;
  }

 private:
  struct Range {
    Service law;
    std::string_view formula;
  };

  static int phases_for(const Service& law) { return static_cast<int>(phase_law(law).start.size()); }

  [[nodiscard]] const Range& range_at(double n) const {
    const auto after = ranges_.upper_bound(n);
    return (after == ranges_.begin() ? after : std::prev(after))->second;
  }

  [[nodiscard]] double mean_at(int n) {
    const Range& range = range_at(n);
    const bool has_formula = !range.formula.empty() && range.formula != "null";
    const std::optional<double> mean = has_formula ? formula_value(range.formula, n) : stated_mean(range.law);
    if (mean && is_rate(*mean)) return *mean;
    if (std::exchange(has_failed_, true)) return 1;
    network_.findings.obstacle(
        subject_,
        fmt::format("has the mean {} in its load-dependent {}, which is {}; correct it in JMT",
                    in_quotes(range.formula), what_,
                    mean ? fmt::format("not a positive time at n = {}", n) : "not arithmetic in n"));
    return 1;
  }

  const Network& network_;
  Subject subject_;
  const std::string& what_;
  std::map<double, Range> ranges_;  ///< By the least load to which each applies.
  bool has_failed_ = false;
};

double read_patience(const Network& network, const Node& node, int job_class) {
  const pugi::xml_node stated = network.setting(node.input, "Impatience", job_class);
  if (stated.empty() || value_of(stated) == "null" || node.is_delay()) return 0;
  const Subject subject = node.at(stated);
  if (java_class(stated) != "Reneging") {
    network.findings.obstacle(
        subject, "has balking, which exactq lacks; switch it off in JMT, or give the node a capacity");
  } else if (node.is_shared()) {
    network.findings.obstacle(
        subject,
        "has customers who renege while they share a processor; switch that off in JMT, or choose FCFS");
  } else {
    const Time time =
        read_distribution(network, node, stated, "reneging times" + network.for_class_name(job_class));
    if (!is_exponential(time.law) || time.modulation)
      network.findings.caveat(subject,
                              "has reneging times that are taken as exponential, with the same mean");
    return time.modulation ? mean_of(marginal_law(*time.modulation)) : stated_mean(time.law);
  }
  return 0;
}

Service read_law(const Network& network, const Node& node, int job_class, double most_present) {
  const pugi::xml_node strategy = strategy_of(network, node, job_class);
  const Subject subject = node.at(strategy);
  const std::string what = "service times" + network.for_class_name(job_class);
  if (has_no_time(network, node, job_class)) {
    if (java_class(strategy) == "DisabledServiceTimeStrategy")
      network.findings.warn(subject, "has disabled " + what + ", which JMT takes as zero");
    Service law;
    law.instant = true;
    return law;
  }
  if (strategy.empty() || value_of(strategy) == "null") {
    network.findings.obstacle(subject,
                              "has no " + what + ", though customers come to it; define them in JMT");
    return {1, {}};
  }
  if (java_class(strategy) == "LoadDependentStrategy")
    return LoadDependence(network, node, strategy, what).read(most_present);
  Time time = read_distribution(network, node, strategy, what);
  if (time.modulation) {
    network.findings.caveat(
        subject, "has " + what + " that come in bursts, and are taken as independent of each other");
    time.law.phases = marginal_law(*time.modulation);
  }
  if (time.is_heavy && !node.is_delay() && !node.is_shared()) {
    network.findings.obstacle(
        subject,
        "has Pareto " + what + " of infinite variance, which no phases can stand for; give a shape above 2");
  }
  return time.law;
}

}  // namespace

bool has_no_time(const Network& network, const Node& node, int job_class) {
  const pugi::xml_node strategy = strategy_of(network, node, job_class);
  const std::string_view type = java_class(strategy);
  if (node.type == NodeKind::source)
    return strategy.empty() || value_of(strategy) == "null" || type == "DisabledServiceTimeStrategy";
  if (type == "ZeroServiceTimeStrategy" || type == "DisabledServiceTimeStrategy") return true;
  const pugi::xml_node named = strategy.child("subParameter");
  return is_one_of(java_class(named), {"DeterministicDistr", "ConstantDistr"}) &&
         network.number(named.next_sibling("subParameter"), "t", 1) == 0;
}

Service read_service(const Network& network, const Node& node, int job_class, double most_present) {
  Service service = read_law(network, node, job_class, most_present);
  service.patience = read_patience(network, node, job_class);
  const pugi::xml_node visits = network.setting(node.server, "numberOfVisits", job_class);
  if (!visits.empty() && network.file.number(visits) != 1)
    network.findings.obstacle(node.at(visits), "has a number of visits other than 1; use routing for that");
  return service;
}

Source read_arrivals(const Network& network, const Node& node, int job_class) {
  const pugi::xml_node strategy = strategy_of(network, node, job_class);
  const std::string what = "times between arrivals" + network.for_class_name(job_class);
  Time time;
  if (java_class(strategy) == "ServiceTimeStrategy") {
    time = read_distribution(network, node, strategy, what);
  } else {
    network.findings.obstacle(
        node.at(strategy), "has " + what + " that are zero or depend on load; choose a distribution in JMT");
  }
  return {std::string(node.name), time.law, job_class, time.modulation, network.file.line(node.element)};
}

}  // namespace exactq::jmt
