#include "host/model/jmt/regions.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/model/checks/validation.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/text.hpp"

namespace exactq::jmt {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// JMT limits two sums, of weights and of sizes in memory, each in all and by class.
struct Budget {
  explicit Budget(std::size_t classes) : by_class(classes, no_limit), costs(classes, 1) {}

  double total = no_limit;
  std::vector<double> by_class;
  std::vector<double> costs;
};

class AreaReader {
 public:
  AreaReader(const Network& network, pugi::xml_node element)
      : network_(network), weights_(network.classes.size()), sizes_(weights_) {
    static_cast<Subject&>(area_) = {"region", attribute(element, "name"), element};
    for (const JobClass& job_class : network.classes) {
      area_.terms.emplace_back().when_full = job_class.is_open ? WhenRegionFull::drop : WhenRegionFull::queue;
    }
    for (const pugi::xml_node part : element.children()) {
      if (part.type() == pugi::node_element) read(part);
    }
  }

  /// Empty if the file's customers never exceed its limits.
  std::optional<Area> area() {
    const bool is_bounded = std::ranges::none_of(network_.classes, &JobClass::is_open) &&
                            std::ranges::count(network_.nodes, NodeKind::fork, &Node::type) == 0;
    double everyone = is_bounded ? 0 : no_limit;
    for (const JobClass& job_class : network_.classes) everyone += job_class.customers;
    const auto binds = [&](const Budget& budget) {
      return budget.total < everyone * std::ranges::max(budget.costs);
    };
    if (binds(weights_) && binds(sizes_) && weights_.costs != sizes_.costs)
      network_.findings.obstacle(area_,
                                 "limits both customers and memory, at different costs; keep one limit");
    const bool by_memory = binds(sizes_) && (!binds(weights_) || sizes_.total < weights_.total);
    const Budget& budget = by_memory ? sizes_ : weights_;
    bool can_fill = binds(budget);
    double reach = no_limit;  // The most customers for whom the limits that are left out change nothing.
    for (const Budget* each : {&weights_, &sizes_}) {
      if (!binds(*each)) reach = std::min(reach, each->total / std::ranges::max(each->costs));
    }
    if (can_fill) area_.capacity = as_count(std::floor(budget.total));
    for (std::size_t c = 0; c < area_.terms.size(); ++c) {
      RegionTerms& terms = area_.terms[c];
      const double limit = std::floor(
          std::min(weights_.by_class[c] / weights_.costs[c], sizes_.by_class[c] / sizes_.costs[c]));
      if (limit < everyone) terms.limit = as_count(limit);
      if (limit >= everyone) reach = std::min(reach, limit);
      if (binds(budget)) terms.weight = as_count(budget.costs[c]);
      for (const JobClass& other : network_.classes)
        terms.rank += int{other.priority > network_.classes[c].priority};
      can_fill |= limit < everyone;
    }
    network_.findings.left_out_up_to(reach, area_, false, "a limit");
    if (can_fill) return area_;
    network_.findings.warn(area_, "is left out: the file's customers never exceed its limits");
    return std::nullopt;
  }

 private:
  void read(pugi::xml_node part) {
    const std::string_view tag = part.name();
    const auto limit_in = [&](const char* name) {
      const double stated = network_.file.number(part, name, -1);
      return stated < 0 ? no_limit : stated;
    };
    const auto job_class = [&] { return network_.find_class(attribute(part, "jobClass"), part); };
    const auto cost_in = [&](const char* name) {
      const double cost = network_.file.number(part, name, 1);
      if (as_count(cost) < 1)
        network_.findings.obstacle(area_.at(part),
                                   "has a weight or size that is not a positive whole number; correct it");
      return std::max(cost, 1.0);
    };
    if (tag == "regionNode") {
      const int n = network_.find_node(attribute(part, "nodeName"), part);
      area_.nodes.insert({n, network_.nodes[n].is_scaler() ? n + 1 : n});
    } else if (tag == "globalConstraint") {
      weights_.total = limit_in("maxJobs");
    } else if (tag == "globalMemoryConstraint") {
      sizes_.total = limit_in("maxMemory");
    } else if (tag == "classConstraint") {
      weights_.by_class[job_class()] = limit_in("maxJobsPerClass");
    } else if (tag == "classMemoryConstraint") {
      sizes_.by_class[job_class()] = limit_in("maxMemoryPerClass");
    } else if (tag == "classWeight") {
      weights_.costs[job_class()] = cost_in("weight");
    } else if (tag == "classSize") {
      sizes_.costs[job_class()] = cost_in("size");
    } else if (tag == "dropRules") {
      area_.terms[job_class()].when_full =
          is_one_of("true", {attribute(part, "dropThisClass"), attribute(part, "drop")})
              ? WhenRegionFull::drop
              : WhenRegionFull::queue;
    } else if (!is_one_of(tag, {"classDeadline", "classSoftDeadline"})) {
      const std::string feature =
          tag.starts_with("group") ? "limits on groups of classes" : "the setting " + in_quotes(tag);
      network_.findings.obstacle(area_.at(part),
                                 "has " + feature + ", which exactq lacks; remove that in JMT");
    }
  }

  const Network& network_;
  Area area_;
  Budget weights_;
  Budget sizes_;
};

bool can_be_crossed(const Node& node) { return node.type == NodeKind::junction || node.is_delay(); }

/// Whether a customer can get from a node into the area without stopping.
bool leads_back(const Network& network, const Area& area, int first) {
  std::set<int> seen{first};
  for (std::vector<int> pending{first}; !pending.empty();) {
    const Node& node = network.nodes[pending.back()];
    pending.pop_back();
    for (const int next : node.successors) {
      if (area.nodes.contains(next)) return true;
      if (can_be_crossed(network.nodes[next]) && seen.insert(next).second) pending.push_back(next);
    }
  }
  return false;
}

class RegionMaker {
 public:
  RegionMaker(Translation& translation, const Area& area)
      : translation_(translation), network_(translation.network), flow_(translation.flow), area_(area) {}

  void run() {
    Region region{{}, {}, area_.capacity, WhenRegionFull::drop, network_.file.line(area_.element)};
    for (const int n : area_.nodes) {
      for (const int site : {entry_site(n), own_site(n)}) {
        if (holds_whole_customers(site)) region.queues.push_back(translation_.queue_at(site));
      }
    }
    add_forks(region);
    if (region.queues.empty() && region.forks.empty()) return;
    add_terms(region);
    check_admission();
    check_reneging(region);
    Model& model = translation_.model;
    region.name = translation_.fresh_name(area_.name.empty() ? "region" : std::string(area_.name));
    model.regions.push_back(region);
  }

 private:
  /// A customer who was split inside keeps its one place, and its tasks take none.
  [[nodiscard]] bool is_split_inside(int family) const {
    for (; flow_.families[family].fork >= 0; family = flow_.families[family].outer) {
      if (area_.nodes.contains(flow_.families[family].fork)) return true;
    }
    return false;
  }

  bool holds_whole_customers(int site) {
    bool found = false;
    for (int c = 0; c < std::ssize(network_.classes); ++c) {
      const auto visit = flow_.visits.find({site, c});
      if (visit == flow_.visits.end() || is_split_inside(visit->second.family)) continue;
      members_.insert(c);
      found = true;
    }
    return found;
  }

  void add_forks(Region& region) {
    const auto fail = [&] {
      network_.findings.obstacle(
          area_,
          "holds only part of a fork, its branches and its join; put in all of them, or only branches");
    };
    std::set<int> forks;
    for (const Flow::Splitter& splitter : flow_.forks) {
      const auto join = flow_.join_of.find({splitter.node, splitter.job_class});
      const bool is_inside = area_.nodes.contains(splitter.node);
      if (join != flow_.join_of.end() && area_.nodes.contains(flow_.joins[join->second].node) != is_inside)
        fail();
      if (!is_inside || is_split_inside(flow_.families[splitter.family].outer)) continue;
      members_.insert(splitter.job_class);
      forks.insert(splitter.node);
    }
    for (const int n : forks) std::ranges::copy(translation_.forks_at(n), std::back_inserter(region.forks));
    for (const auto& [place, visit] : flow_.visits) {
      if (is_split_inside(visit.family) && !area_.nodes.contains(node_of(place.first))) fail();
    }
  }

  void add_terms(Region& region) const {
    // A class that never comes gets another's terms, so that it makes no difference.
    RegionTerms usual = area_.terms[*members_.begin()];
    if (members_.size() == 1)
      region.capacity = std::min(usual.limit, region.capacity / std::max(usual.weight, 1));
    usual.limit = unlimited;
    usual.weight = 1;
    region.terms.assign(class_count(translation_.model), usual);
    for (const int c : members_) {
      const RegionTerms& terms = area_.terms[c];
      if (members_.size() > 1) region.terms[translation_.model_class(c)] = terms;
      if (terms.limit < 1 || terms.weight > area_.capacity)
        network_.findings.obstacle(
            area_, "has no room" + network_.for_class_name(c) + ", though customers come; raise its limit");
    }
    simplify_terms(region);
  }

  /// A departure can make room for two only if somebody lighter waits.
  void check_admission() const {
    int heaviest = 0;
    for (const int c : members_) heaviest = std::max(heaviest, area_.terms[c].weight);
    const auto waits_for_less = [&](int c) {
      return area_.terms[c].when_full == WhenRegionFull::queue && area_.terms[c].weight < heaviest;
    };
    if (std::ranges::any_of(members_, waits_for_less))
      network_.findings.caveat(
          area_, "has unequal weights, and a departure lets in all who fit, where JMT lets in one");
  }

  void check_reneging(const Region& region) const {
    const auto has_patience = [&](int k) {
      return std::ranges::any_of(translation_.model.queues[k].service,
                                 [](const Service& service) { return service.patience > 0; });
    };
    if (std::ranges::any_of(region.queues, has_patience))
      network_.findings.warn(
          area_,
          "frees the places of customers who renege; JMT's simulator does not, so its figures will differ");
  }

  Translation& translation_;
  const Network& network_;
  const Flow& flow_;
  const Area& area_;
  std::set<int> members_;  ///< The classes that take places.
};

void limit_fork(Translation& translation, int n) {
  const Network& network = translation.network;
  const Node& fork = network.nodes[n];
  const double capacity = network.limit(fork.output, "block");
  Region region{{},
                {},
                as_count(capacity),
                WhenRegionFull::queue,
                network.file.line(fork.element),
                translation.forks_at(n)};
  if (capacity == 0 || capacity == no_limit || region.forks.empty()) return;
  const auto is_scaler = [](const Node& node) { return node.is_scaler(); };
  if (std::ranges::any_of(network.nodes, is_scaler))
    network.findings.caveat(fork,
                            "has a capacity, and a place is freed at a scaler rather than at the last join");
  std::set<std::string_view> rules;
  for (const Flow::Splitter& splitter : translation.flow.forks) {
    if (splitter.node != n) continue;
    rules.insert(network.drop_rule(fork, splitter.job_class));
    const std::string_view order =
        java_class(network.setting(fork.input, "QueuePutStrategy", splitter.job_class));
    if (network.has_classes && !order.empty() && order != "TailStrategy")
      network.findings.caveat(
          fork, "has a queue policy of its own, and those who wait for it enter in order of arrival");
  }
  const double size = network.limit(fork.input, "size");
  if (size != no_limit && rules == std::set<std::string_view>{"drop"}) {
    region.waiting_room = as_count(size);
  } else if (size != no_limit && rules != std::set<std::string_view>{"waiting queue"}) {
    network.findings.obstacle(
        fork, "blocks those who find its own queue full, which exactq lacks; choose Drop, or no capacity");
  }
  if (fork_regions(translation.model)[region.forks.front()] >= 0)
    network.findings.obstacle(fork,
                              "has a capacity and lies in a region, and limits cannot overlap; remove one");
  region.name = translation.fresh_name(std::string(fork.name) + " queue");
  translation.model.regions.push_back(region);
}

}  // namespace

std::vector<Area> read_areas(const Network& network) {
  std::vector<Area> areas;
  for (const pugi::xml_node element : network.simulation.children("blockingRegion")) {
    if (std::optional<Area> area = AreaReader(network, element).area()) areas.push_back(std::move(*area));
  }
  return areas;
}

KeptSites sites_at_borders(const Network& network, const std::vector<Area>& areas) {
  KeptSites kept;
  for (const Area& area : areas) {
    const bool queues = std::ranges::count(area.terms, WhenRegionFull::queue, &RegionTerms::when_full) > 0;
    for (int n = 0; n < std::ssize(network.nodes); ++n) {
      const bool is_inside = area.nodes.contains(n);
      for (const int next : network.nodes[n].successors) {
        const Node& node = network.nodes[next];
        if (is_inside == area.nodes.contains(next)) continue;
        if (can_be_crossed(node) && (!is_inside || leads_back(network, area, next)))
          kept.insert(own_site(next));
        // JMT asks the region first, and then the station.
        if (!is_inside && queues && node.type == NodeKind::station &&
            network.limit(node.input, "size") < area.capacity)
          kept.insert(entry_site(next));
      }
    }
  }
  return kept;
}

void add_regions(Translation& translation, const std::vector<Area>& areas) {
  for (const Area& area : areas) RegionMaker(translation, area).run();
  for (int n = 0; n < std::ssize(translation.network.nodes); ++n) {
    if (translation.network.nodes[n].type == NodeKind::fork) limit_fork(translation, n);
  }
}

}  // namespace exactq::jmt
