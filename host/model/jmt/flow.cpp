#include "host/model/jmt/flow.hpp"

#include <algorithm>
#include <tuple>

#include "host/model/checks/limits.hpp"
#include "host/model/jmt/routing.hpp"
#include "host/model/jmt/times.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::jmt {
namespace {

constexpr int open_family = 0;
constexpr int closed_family = 1;

/// A customer or a task, as far as its route can depend on what it is.
struct Traveller {
  int job_class;
  int family;

  auto operator<=>(const Traveller&) const = default;
};

template <typename Item>
int position_in(std::map<Item, int>& positions, const Item& item) {
  return positions.try_emplace(item, static_cast<int>(positions.size())).first->second;
}

/// One pass. A site that turns out to be needed is added to `kept`, and then the pass is void: it has let
/// some of that site's customers slip past it.
class Tracer {
 public:
  Tracer(const Network& network, KeptSites& kept)
      : network_(network), findings_(network.findings), kept_(kept) {}

  std::optional<Flow> trace() {
    const std::size_t known = kept_.size();
    for (int c = 0; c < std::ssize(network_.classes); ++c)
      network_.classes[c].is_open ? start_open(c) : start_closed(c);
    while (!pending_.empty()) {
      const auto [hop, family] = pending_.back();
      pending_.pop_back();
      hop.target == Target::join ? leave_join(hop, family) : leave_site(hop, family);
    }
    if (kept_.size() > known) return std::nullopt;
    for (const auto& [n, statement] : conflicts_) findings_.obstacle(network_.nodes[n], statement);
    return std::move(flow_);
  }

 private:
  void start_open(int c) {
    for (int n = 0; n < std::ssize(network_.nodes); ++n) {
      if (network_.nodes[n].type != NodeKind::source || has_no_time(network_, network_.nodes[n], c)) continue;
      note_class({c, open_family});
      flow_.streams.push_back({n, c, counted_as(c, leave(n, {c, open_family}))});
    }
  }

  void start_closed(int c) {
    const JobClass& job_class = network_.classes[c];
    std::vector<int> starts = job_class.starts;
    const int reference = network_.reference_of(c);
    if (starts.empty() && (job_class.customers > 0 || can_begin_empty(c))) {
      if (reference < 0) findings_.obstacle(job_class, "has no reference station; choose one in JMT");
      if (reference >= 0) starts.push_back(reference);
    }
    for (const int n : starts) enter(n, {c, closed_family});
  }

  /// A class without customers is kept for a setting to fill, unless it may get them from others.
  [[nodiscard]] bool can_begin_empty(int c) const {
    const auto switches = [&](const Node& node) {
      return node.server_type == "ClassSwitch" || node.type == NodeKind::fork ||
             java_class(network_.setting(node.output, "RoutingStrategy", c)) == "ClassSwitchRoutingStrategy";
    };
    const int reference = network_.reference_of(c);
    return reference >= 0 && network_.nodes[reference].type == NodeKind::station &&
           (!network_.has_classes || std::ranges::none_of(network_.nodes, switches));
  }

  void note_class(Traveller who) {
    const bool is_open = flow_.families[who.family].is_open;
    if (flow_.is_open.try_emplace(who.job_class, is_open).first->second == is_open) return;
    findings_.obstacle(network_.classes[who.job_class],
                       "gets customers both from a source and from a closed class; switch only among open "
                       "classes, or among closed ones");
  }

  /// The exit has no class, so whoever switches on the way to a sink needs the sink as a station.
  Split counted_as(int job_class, Split routes) {
    for (const auto& [hop, probability] : routes) {
      if (hop.target == Target::exit && hop.job_class != job_class) kept_.insert(own_site(hop.index));
    }
    return routes;
  }

  Hop plan(Target target, int index, Traveller who) {
    const Hop hop{target, index, who.job_class};
    if (planned_.emplace(hop, who.family).second) pending_.emplace_back(hop, who.family);
    return hop;
  }

  void leave_site(Hop hop, int family) {
    const int n = node_of(hop.index);
    const Node& node = network_.nodes[n];
    const Traveller who{hop.job_class, family};
    note_class(who);
    const bool is_served =
        hop.index == own_site(n) && (node.type == NodeKind::station || node.type == NodeKind::foreign);
    const Split routes = counted_as(who.job_class, is_served ? leave(n, who) : cross(n, who));
    const auto [visit, is_new] =
        flow_.visits.try_emplace({hop.index, who.job_class}, Flow::Visit{routes, family});
    if (is_new || visit->second.routes == routes) return;
    conflicts_.emplace_back(n,
                            "takes tasks of a fork, and other customers of the same class who go elsewhere; "
                            "give the tasks a class or a station of their own");
  }

  /// The customer goes on in the class in which it was split.
  void leave_join(Hop hop, int family) {
    const Flow::Family tasks = flow_.families[family];
    const Traveller whole{tasks.job_class, tasks.outer};
    const int n = flow_.joins[hop.index].node;
    const Split routes =
        counted_as(hop.job_class, n == tasks.fork ? enter(sinks_[family], whole) : leave(n, whole));
    if (flow_.joins[hop.index].routes.try_emplace(hop.job_class, routes).first->second == routes) return;
    conflicts_.emplace_back(n,
                            "gets tasks of one class from customers of several, and cannot tell them "
                            "apart; give the tasks of each a class of their own");
  }

  void add(Split& split, const Split& more, double share, const Node& node) {
    for (const auto& [hop, probability] : more) split[hop] += share * probability;
    routes_left_ -= static_cast<int>(more.size()) + 1;
    if (routes_left_ >= 0) return;
    findings_.give_up(node, fmt::format("takes the model past the limit of {} routes; use fewer connections",
                                        limits::file_values));
  }

  Split leave(int n, Traveller who) {
    const Node& node = network_.nodes[n];
    Split split;
    if (node.type == NodeKind::foreign) {
      for (const int next : node.successors) {
        if (network_.nodes[next].type != NodeKind::sink) add(split, enter(next, who), 1, node);
      }
      return split;
    }
    const Routing routing = read_routing(network_, node, who.job_class, is_task(who));
    for (const Way& way : routing.ways) flow_.links.emplace(n, way.node);
    if (routing.policy) return {{pick(n, routing, who), 1}};
    for (const Way& way : routing.ways)
      add(split, enter(way.node, {way.job_class, who.family}), way.probability, node);
    return split;
  }

  Hop pick(int n, const Routing& routing, Traveller who) {
    const bool takes_turns = routing.policy == RouterPolicy::round_robin;
    Flow::Picker picker{n, takes_turns ? who.job_class : -1, *routing.policy, {}, routing.choices};
    for (const Way& way : routing.ways) picker.sites.push_back(stop_at(way.node, who).index);
    const int index = position_in(pickers_, picker);
    if (index == std::ssize(flow_.routers)) flow_.routers.push_back(picker);
    return {Target::router, index, who.job_class};
  }

  /// For a router or a fork, which can only name a queue.
  Hop stop_at(int n, Traveller who) {
    const NodeKind type = network_.nodes[n].type;
    const bool ends_a_task = type == NodeKind::sink && is_task(who);
    const int site = ends_a_task || type == NodeKind::join ? entry_site(n) : site_of(network_, n);
    if (!ends_a_task) kept_.insert(site);
    return plan(Target::queue, site, who);
  }

  [[nodiscard]] bool is_task(Traveller who) const { return who.family > closed_family; }

  /// Where those sent to a node first come to rest, or to a part of the model.
  Split enter(int n, Traveller who) {
    const Node& node = network_.nodes[n];
    note_class(who);
    if (node.type == NodeKind::sink && is_task(who)) return cross(n, who);
    if (kept_.contains(entry_site(n))) return {{plan(Target::queue, entry_site(n), who), 1}};
    if (node.is_delay() && !has_no_time(network_, node, who.job_class)) kept_.insert(own_site(n));
    if (kept_.contains(own_site(n))) return {{plan(Target::queue, own_site(n), who), 1}};
    return cross(n, who);
  }

  /// The same, past any instant station that stands for the node.
  Split cross(int n, Traveller who) {
    if (const auto known = crossings_.find({n, who}); known != crossings_.end()) return known->second;
    const Node& node = network_.nodes[n];
    if (being_crossed_.size() >= limits::nesting) {
      findings_.give_up(node, fmt::format("ends a chain of more than the limit of {} routers; merge some",
                                          limits::nesting));
    }
    if (!being_crossed_.emplace(n, who.job_class).second) {
      findings_.obstacle(node, "is on a loop that takes no time; remove the loop");
      return {};
    }
    const Split split = cross_anew(n, who);
    being_crossed_.erase({n, who.job_class});
    return crossings_[{n, who}] = split;
  }

  Split cross_anew(int n, Traveller who) {
    const Node& node = network_.nodes[n];
    if (node.type == NodeKind::fork) return split(n, who);
    if (node.type == NodeKind::join && is_task(who)) return gather(n, who);
    if (node.type == NodeKind::sink || node.type == NodeKind::source) return depart(n, who);
    if (node.type == NodeKind::station && kept_.contains(own_site(n)))
      return {{plan(Target::queue, own_site(n), who), 1}};
    Split split;
    for (const Way& way : read_switch(network_, node, who.job_class)) {
      note_class({way.job_class, who.family});
      add(split, leave(n, {way.job_class, who.family}), way.probability, node);
    }
    return split;
  }

  Split depart(int n, Traveller who) {
    if (!flow_.families[who.family].is_open || network_.nodes[n].type == NodeKind::source) {
      findings_.obstacle(network_.nodes[n],
                         fmt::format("cannot take the closed class {}; keep the class to the other nodes",
                                     in_quotes(network_.classes[who.job_class].name)));
      return {};
    }
    if (!is_task(who)) return {{{Target::exit, n, who.job_class}, 1}};
    sinks_[who.family] = n;
    return gather(flow_.families[who.family].fork, who);
  }

  Split split(int n, Traveller who) {
    const Node& node = network_.nodes[n];
    int depth = 0;
    for (int outer = who.family; outer > closed_family; outer = flow_.families[outer].outer) {
      if (++depth < limits::nested_forks && flow_.families[outer].fork != n) continue;
      findings_.obstacle(node,
                         fmt::format("splits its own tasks, or lies inside {} other forks; join tasks first",
                                     limits::nested_forks));
      return {};
    }
    const int family = static_cast<int>(flow_.families.size());
    flow_.families.push_back({who.family, n, who.job_class, flow_.families[who.family].is_open});
    Split split;
    int variant = 0;
    for (const Splitting& splitting : read_splittings(network_, node, who.job_class)) {
      if (splitting.batches.empty()) {
        add(split, discard(n, who), splitting.probability, node);
        continue;
      }
      Flow::Splitter splitter{n, who.job_class, {}, family};
      for (const Batch& batch : splitting.batches) {
        flow_.links.emplace(n, batch.node);
        splitter.branches.emplace_back(first_hop(batch.node, {batch.job_class, family}), batch.tasks);
      }
      const int index = position_in(splitters_, {n, who.job_class, variant++});
      if (index == std::ssize(flow_.forks)) flow_.forks.push_back(splitter);
      add(split, {{{Target::fork, index, who.job_class}, 1}}, splitting.probability, node);
    }
    return split;
  }

  Hop first_hop(int n, Traveller task) {
    const Split ways = enter(n, task);
    return ways.size() == 1 ? ways.begin()->first : stop_at(n, task);
  }

  Split discard(int n, Traveller who) {
    const Node& node = network_.nodes[n];
    if (who.family != open_family) {
      findings_.obstacle(
          node, "may send no task, and JMT then drops a closed customer or a task; make a branch certain");
      return {};
    }
    findings_.warn(node, "may send no task; JMT counts such a customer as dropped, and exactq as gone");
    return {{{Target::exit, n, who.job_class}, 1}};
  }

  Split gather(int n, Traveller task) {
    const Flow::Family family = flow_.families[task.family];
    const Quorum quorum =
        n == family.fork ? Quorum() : read_quorum(network_, network_.nodes[n], family.job_class);
    const int index = position_in(gatherers_, {n, quorum});
    if (index == std::ssize(flow_.joins)) flow_.joins.push_back({n, quorum, {}});
    if (flow_.join_of.try_emplace({family.fork, family.job_class}, index).first->second != index) {
      findings_.obstacle(
          network_.nodes[family.fork],
          "sends the tasks of one customer to different joins, or to a join and a sink, so that "
          "some can wait for ever and the network has no steady state; lead them all to one join");
    }
    return {{plan(Target::join, index, task), 1}};
  }

  const Network& network_;
  Findings& findings_;
  KeptSites& kept_;
  /// A router with n ways in and n ways out becomes n * n routes, each of which counts twice.
  int routes_left_ = 2 * limits::file_values;
  Flow flow_;
  std::set<std::pair<Hop, int>> planned_;  ///< With the family.
  std::vector<std::pair<Hop, int>> pending_;
  std::map<std::pair<int, Traveller>, Split> crossings_;
  std::set<std::pair<int, int>> being_crossed_;
  std::vector<std::pair<int, const char*>> conflicts_;  ///< At nodes. In a void pass they may be none.
  std::map<int, int> sinks_;                            ///< By family, one at which its tasks end.
  std::map<Flow::Picker, int> pickers_;
  std::map<std::tuple<int, int, int>, int> splitters_;
  std::map<std::pair<int, Quorum>, int> gatherers_;
};

}  // namespace

Flow trace_flow(const Network& network, KeptSites& kept) {
  for (int n = 0; n < std::ssize(network.nodes); ++n) {
    const Node& node = network.nodes[n];
    if (node.type == NodeKind::foreign || (node.type == NodeKind::station && !node.is_delay()))
      kept.insert(own_site(n));
  }
  for (;;) {
    if (std::optional<Flow> flow = Tracer(network, kept).trace()) return std::move(*flow);
  }
}

int site_of(const Network& network, int node) {
  return network.nodes[node].type == NodeKind::fork ? entry_site(node) : own_site(node);
}

}  // namespace exactq::jmt
