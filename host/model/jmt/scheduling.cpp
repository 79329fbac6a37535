#include "host/model/jmt/scheduling.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/model/checks/validation.hpp"
#include "host/model/features.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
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
  pugi::xml_node element = node.is_shared() ? network.setting(node.server, "PSStrategy", job_class)
                                            : network.setting(node.input, "QueuePutStrategy", job_class);
  const bool line_has_priorities = java_class(element).ends_with("Priority");
  // A server's own rule for interrupting decides who is served, whatever the order of its line.
  for (const std::string_view role : {"PreemptiveStrategy", "preemptiveStrategies"}) {
    const pugi::xml_node own = network.setting(node.server, role, job_class);
    if (!own.empty() && value_of(own) != "null") element = own;
  }
  if (element.empty()) return {element, node.is_shared() ? "EPS" : "Tail"};
  const std::string_view type = java_class(element);
  return {element, type.substr(0, type.find("Strategy")),
          line_has_priorities || type.ends_with("Priority") ||
              value_of(parameter(node.server, "PSPriorityUsed")) == "true"};
}

/// Whether the lengths of a queue cannot tell its customers apart, and so do not depend on their order.
bool is_memoryless(const Queue& queue) {
  std::set<double> rates;
  for (const Service& service : queue.service) {
    if (service.routes.empty()) continue;
    if (!is_exponential(service) || service.phases || !service.start_speed.empty()) return false;
    rates.insert(service.rate);
  }
  return rates.size() == 1;
}

class Scheduler {
 public:
  Scheduler(Translation& translation, const Node& node, Queue& queue)
      : translation_(translation),
        network_(translation.network),
        findings_(network_.findings),
        node_(node),
        queue_(queue),
        visitors_(translation.visitors(node)),
        order_(order_of(network_, node, visitors_.front())),
        subject_(node.at(order_.element)) {}

  void run() {
    const auto is_instant = [&](int c) { return service(c).instant; };
    if (node_.is_delay() || std::ranges::all_of(visitors_, is_instant)) return;
    const double servers = network_.number(node_.server, "maxJobs", 1);
    queue_.servers = servers < 0 ? unlimited : as_count(servers);
    if (node_.is_shared()) return share();
    check_server_types();
    if (queue_.servers == unlimited) return;
    slow_down_instants();
    const auto preempts = [&](int c) { return order_of(network_, node_, c).name.ends_with("PR"); };
    std::ranges::all_of(visitors_, preempts) ? interrupt() : line_up();
  }

 private:
  Service& service(int c) { return queue_.service[translation_.model_class(c)]; }

  template <typename Measure>
  std::size_t distinct(const Measure& measure) {
    std::set<decltype(measure(0))> values;
    for (const int c : visitors_) values.insert(measure(c));
    return values.size();
  }

  [[nodiscard]] double urgency(int c) const {
    return order_of(network_, node_, c).by_priority ? network_.classes[c].priority : 0;
  }

  /// The five settings of recent files mean nothing while all servers are alike.
  void check_server_types() const {
    const pugi::xml_node server = node_.server;
    for (const int c : visitors_) {
      const pugi::xml_node needed = network_.setting(server, "classParallelism", c);
      if (!needed.empty() && network_.file.number(needed) != 1)
        findings_.obstacle(
            node_.at(needed),
            "gives one customer several servers at once, which exactq lacks; set its parallelism to 1");
    }
    const auto counts = parameter(server, "serversPerServerType").children("subParameter");
    const auto is_barred = [](pugi::xml_node entry) { return value_of(entry) == "false"; };
    if (std::distance(counts.begin(), counts.end()) <= 1 &&
        parameter(server, "serverCompatibilities").find_node(is_barred).empty())
      return;
    findings_.obstacle(
        node_.at(parameter(server, "serverNames")),
        "has servers of different types, which exactq lacks; give each type a station of its own");
    // Only the times of the first type have been read.
    const auto has_no_phases = [](pugi::xml_node part) {
      return is_one_of(java_class(part), {"DeterministicDistr", "Uniform", "Normal", "Lognormal", "Pareto"});
    };
    if (const pugi::xml_node named = parameter(server, "ServiceStrategy").find_node(has_no_phases)) {
      findings_.obstacle(node_.at(named), "has a type of server with " + printable(attribute(named, "name")) +
                                              " times, which a Markov chain could only approximate");
    }
  }

  void slow_down_instants() {
    constexpr double speedup = 100;
    double fastest = 0;
    for (const int c : visitors_) {
      const Service& law = service(c);
      if (!law.instant) fastest = std::max(fastest, law.phases ? 1 / stated_mean(law) : law.rate);
    }
    for (const int c : visitors_) {
      if (!std::exchange(service(c).instant, false)) continue;
      service(c).rate = speedup * fastest;
      findings_.caveat(
          node_, fmt::format("makes customers with no service time wait for a server, and they take 1/{} "
                             "of its shortest mean time",
                             speedup));
    }
  }

  void share() {
    queue_.discipline = Discipline::sharing;
    const auto weight = [&](int c) {
      const pugi::xml_node stated = network_.setting(node_.server, "serviceWeights", c);
      return stated.empty() ? 1 : network_.file.number(stated);
    };
    limit_sharers();
    if (visitors_.size() == 1 || queue_.servers == unlimited) return;
    if (!is_one_of(order_.name, {"EPS", "DPS", "GPS"}) || distinct([&](int c) { return urgency(c); }) > 1) {
      findings_.obstacle(
          subject_,
          "shares its servers by priority or by queue length, which exactq lacks; choose PS, DPS or GPS");
      return;
    }
    if (order_.name == "EPS" || (order_.name == "DPS" && distinct(weight) == 1)) return;
    if (queue_.servers > 1) {
      findings_.obstacle(
          subject_, "weighs its classes over several servers, which exactq lacks; choose PS, or one server");
      return;
    }
    queue_.shares_by_class = order_.name == "GPS";
    for (const int c : visitors_) service(c).weight = weight(c);
  }

  void limit_sharers() {
    const double most = network_.limit(node_.server, "maxRunning");
    if (most < 1) return;
    if (most >= translation_.most_present(node_))
      return findings_.left_out_up_to(most, node_, true, "a limit on how many share it");
    if (most <= queue_.servers || (visitors_.size() == 1 && is_memoryless(queue_))) {
      if (most > queue_.servers)
        findings_.time_caveat(node_, "limits how many share it, and serves in order of arrival instead");
      queue_.servers = std::min(queue_.servers, as_count(most));
      queue_.discipline = Discipline::fcfs;
      return;
    }
    findings_.obstacle(node_.at(parameter(node_.server, "maxRunning")),
                       "limits how many share it; put a finite capacity region around it instead");
  }

  /// Sets the priorities from a measure by which the least comes first. Returns whether some classes tie.
  template <typename Measure>
  bool rank_by(const Measure& measure) {
    std::set<decltype(measure(0))> levels;
    for (const int c : visitors_) levels.insert(measure(c));
    std::vector<int> ranks(queue_.service.size());
    std::ranges::generate(ranks, [next = static_cast<int>(levels.size())]() mutable { return next++; });
    for (const int c : visitors_)
      ranks[translation_.model_class(c)] =
          static_cast<int>(std::distance(levels.begin(), levels.find(measure(c))));
    for (int c = 0; c < std::ssize(ranks); ++c) queue_.priority.push_back(c);
    std::ranges::stable_sort(queue_.priority, {}, [&](int c) { return ranks[c]; });
    if (levels.size() == visitors_.size()) return false;
    close_ranks(ranks);
    queue_.ranks = ranks;
    return true;
  }

  void interrupt() {
    const bool is_latest = order_.name == "LCFSPR";
    const auto rank = [&](int c) { return -urgency(c); };
    if (distinct(rank) == 1) {
      queue_.discipline = !is_latest                                       ? Discipline::fcfs
                          : visitors_.size() == 1 && is_memoryless(queue_) ? Discipline::lcfs
                                                                           : Discipline::sharing;
      if (queue_.discipline == Discipline::lcfs) {
        findings_.warn(node_,
                       "serves by preemptive LCFS and is read as LCFS without preemption, which here gives "
                       "the same lengths, but other waiting times");
        findings_.time_caveat(node_,
                              "serves by preemptive LCFS, for which LCFS without preemption stands in");
      }
      return;
    }
    if (rank_by(rank)) {
      queue_.ranks.clear();
      findings_.caveat(
          subject_, "has preemptive priorities that are equal, and ranks those classes in the file's order");
    }
    if (!is_latest) return;
    const std::string statement = "lets the latest of a class interrupt, and the earliest is served instead";
    if (std::ranges::all_of(visitors_, [&](int c) { return is_exponential(service(c)); })) {
      findings_.time_caveat(subject_, statement);
    } else {
      findings_.caveat(subject_, statement);
    }
  }

  void line_up() {
    const auto name_of = [&](int c) { return order_of(network_, node_, c).name; };
    for (const int c : visitors_) {
      if (is_one_of(name_of(c), {"Tail", "Head", "Rand", "SEPT", "LEPT", "FCFSPR", "LCFSPR"})) continue;
      findings_.obstacle(subject_,
                         fmt::format("serves by {}, which needs each customer's own time or deadline, and no "
                                     "Markov chain keeps those; choose another policy in JMT",
                                     printable(name_of(c))));
      return;
    }
    const auto ranks_by_varying_mean = [&](int c) {
      return is_one_of(name_of(c), {"SEPT", "LEPT"}) &&
             java_class(network_.setting(node_.server, "ServiceStrategy", c)) == "LoadDependentStrategy";
    };
    if (visitors_.size() > 1 && std::ranges::any_of(visitors_, ranks_by_varying_mean))
      findings_.caveat(subject_,
                       "ranks a load-dependent class by its mean time when alone, where JMT takes that as 0");
    // Those who go to the head of the line pass all the others.
    const auto rank = [&](int c) {
      const double mean = stated_mean(service(c));
      const std::string_view name = name_of(c);
      return std::pair(-urgency(c), name == "SEPT" ? mean : name == "LEPT" ? -mean : name == "Head" ? -1 : 0);
    };
    const auto fail = [&] {
      findings_.caveat(subject_, "mixes queue policies, and serves in order of arrival within each priority");
    };
    const bool is_mixed = distinct(name_of) > 1;
    if (distinct([&](int c) { return order_of(network_, node_, c).by_priority; }) > 1 ||
        (is_mixed &&
         std::ranges::any_of(visitors_, [&](int c) { return !is_one_of(name_of(c), {"Tail", "Head"}); })))
      fail();
    if (distinct(rank) == 1) {
      queue_.discipline = order_.name == "Head"   ? Discipline::lcfs
                          : order_.name == "Rand" ? Discipline::random
                                                  : Discipline::fcfs;
      return;
    }
    queue_.discipline = Discipline::head_of_line;
    rank_by(rank);
    for (const int c : visitors_) {
      const auto ties = [&](int other) { return other != c && rank(other) == rank(c); };
      if (!is_one_of(name_of(c), {"Head", "Rand"})) continue;
      if (std::ranges::any_of(visitors_, ties)) {
        fail();
      } else {
        findings_.time_caveat(subject_,
                              "serves a class by LCFS or at random, and the order of arrival stands in");
      }
    }
  }

  Translation& translation_;
  const Network& network_;
  Findings& findings_;
  const Node& node_;
  Queue& queue_;
  std::vector<int> visitors_;
  Order order_;
  Subject subject_;
};

bool is_symmetric(const Queue& queue) {
  const auto is_plain = [](const Service& s) {
    return s.weight == 1 && s.start_speed.empty() && s.patience == 0;
  };
  if (queue.capacity != unlimited || queue.shares_by_class || !std::ranges::all_of(queue.service, is_plain))
    return false;
  if (queue.servers == unlimited || queue.discipline == Discipline::sharing) return true;
  return is_memoryless(queue) && queue.priority.empty();
}

/// By the theorem of Baskett, Chandy, Muntz and Palacios.
bool has_product_form(const Model& model) {
  const auto is_poisson = [](const Source& source) {
    return !source.modulation && is_exponential(source.service);
  };
  return model.routers.empty() && model.forks.empty() && model.regions.empty() &&
         std::ranges::all_of(model.sources, is_poisson) && std::ranges::all_of(model.queues, is_symmetric);
}

/// One class at one exponential server is served in order of arrival under the default discipline too, which
/// keeps a closed network basic.
void use_default_for_lone_classes(Translation& translation) {
  Model simpler = translation.model;
  for (const auto& [k, node] : translation.stations()) {
    Queue& queue = simpler.queues[k];
    if (queue.discipline == Discipline::fcfs && translation.visitors(*node).size() == 1)
      queue.discipline = Discipline::priority;
  }
  if (!needs_general_chain(simpler)) translation.model = std::move(simpler);
}

}  // namespace

void add_scheduling(Translation& translation) {
  for (const auto& [k, node] : translation.stations())
    Scheduler(translation, *node, translation.model.queues[k]).run();
}

void finish_scheduling(Translation& translation) {
  const Network& network = translation.network;
  use_default_for_lone_classes(translation);
  Model& model = translation.model;
  const bool is_product = has_product_form(model);
  bool keeps_order = false;
  for (const auto& [k, node] : translation.stations()) {
    const Queue& queue = model.queues[k];
    keeps_order |= network.has_classes && keeps_servers(model, queue);
    if (queue.discipline != Discipline::sharing || node->is_shared()) continue;
    if (is_product && (queue.servers == 1 || is_memoryless(queue))) {
      network.findings.warn(
          *node,
          "serves by preemptive LCFS and is read as processor sharing, which here gives the "
          "same lengths, but other waiting times");
      network.findings.time_caveat(*node, "serves by preemptive LCFS, for which processor sharing stands in");
    } else {
      network.findings.caveat(*node, "serves by preemptive LCFS, for which processor sharing stands in");
    }
  }
  for (int c = 0; keeps_order && c < std::ssize(network.classes); ++c) {
    const JobClass& job_class = network.classes[c];
    if (job_class.is_open || job_class.starts.empty()) continue;
    const auto visit = translation.flow.visits.find({own_site(job_class.starts.front()), c});
    if (visit != translation.flow.visits.end() && translation.flow.families[visit->second.family].fork < 0)
      model.classes[translation.model_class(c)].start = translation.queue_at(visit->first.first);
  }
}

}  // namespace exactq::jmt
