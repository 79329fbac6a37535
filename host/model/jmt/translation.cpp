#include "host/model/jmt/translation.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

#include "host/model/jmt/times.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"
#include "host/model/text/messages.hpp"

namespace exactq::jmt {

Translation::Translation(const Network& simulation, const Flow& traced) : network(simulation), flow(traced) {
  for (const Node& node : network.nodes) names_.emplace(node.name);
  for (const auto& [place, visit] : flow.visits) {
    queues_.try_emplace(place.first, static_cast<int>(queues_.size()));
    for (const auto& [hop, probability] : visit.routes) has_switching_ |= hop.job_class != place.second;
  }
  has_switching_ |= !flow.forks.empty();
  add_classes();
  add_forks();
  add_queues();
  add_routers();
  add_streams();
  add_joins();
  add_references();
}

int Translation::queue_at(int site) const {
  const auto found = queues_.find(site);
  return found == queues_.end() ? -1 : found->second;
}

std::vector<int> Translation::visitors(const Node& station) const {
  std::vector<int> found;
  for (int c = 0; c < std::ssize(network.classes); ++c) {
    if (flow.visits.contains({own_site(index_of(station)), c})) found.push_back(c);
  }
  return found;
}

double Translation::most_present(const Node& station) const {
  double most = 0;
  for (int c = 0; c < std::ssize(network.classes); ++c) {
    const auto visit = flow.visits.find({own_site(index_of(station)), c});
    if (visit != flow.visits.end() || has_switching_) most += network.classes[c].customers;
    if (visit == flow.visits.end()) continue;
    const Flow::Family& family = flow.families[visit->second.family];
    if (family.is_open || family.fork >= 0) return std::numeric_limits<double>::infinity();
  }
  return most;
}

std::vector<int> Translation::forks_at(int node) const {
  std::vector<int> found;
  for (int f = 0; f < std::ssize(fork_nodes_); ++f) {
    if (fork_nodes_[f] == node) found.push_back(f);
  }
  return found;
}

std::string Translation::fresh_name(const std::string& wanted) {
  std::string name = wanted;
  while (!names_.insert(name).second) name = fmt::format("{} {}", wanted, ++name_numbers_[wanted] + 1);
  return name;
}

std::string Translation::name_for(const Node& node, const std::string& suffix) {
  return named_.insert(node.name).second ? std::string(node.name)
                                         : fresh_name(std::string(node.name) + suffix);
}

std::string Translation::class_suffix(int job_class) const {
  return network.has_classes && job_class >= 0 ? " " + std::string(network.classes[job_class].name) : "";
}

Route Translation::route_to(Hop hop, int job_class) const {
  if (hop.target == Target::exit) return {Target::exit};
  const int index = hop.target == Target::queue  ? queue_at(hop.index)
                    : hop.target == Target::fork ? forks_[hop.index]
                                                 : hop.index;
  Route route{hop.target, index};
  if (hop.job_class != job_class) route.to_class = model_classes_[hop.job_class];
  return route;
}

std::vector<Route> Translation::routes_of(const Split& split, int job_class) const {
  std::map<std::tuple<Target, int, std::optional<int>>, double> merged;
  for (const auto& [hop, probability] : split) {
    const Route route = route_to(hop, job_class);
    merged[{route.target, route.index, route.to_class}] += probability;
  }
  std::vector<Route> routes;
  routes.reserve(merged.size());
  for (const auto& [way, probability] : merged)
    routes.push_back({std::get<0>(way), std::get<1>(way), probability, false, std::get<2>(way)});
  return routes;
}

/// A class is open or closed as the customers who turn into it are, whatever it declares.
void Translation::add_classes() {
  for (int c = 0; c < std::ssize(network.classes); ++c) {
    const JobClass& job_class = network.classes[c];
    const auto origin = flow.is_open.find(c);
    model_classes_.push_back(origin == flow.is_open.end() ? -1 : static_cast<int>(model.classes.size()));
    if (origin == flow.is_open.end()) {
      network.findings.warn(job_class, "is left out: it never has a customer");
      continue;
    }
    const int customers = as_count(job_class.customers);
    if (customers < 0) network.findings.obstacle(job_class, "has a population that is not whole; correct it");
    if (network.has_classes) {
      model.classes.push_back(
          {std::string(job_class.name), customers, network.file.line(job_class.element), origin->second});
    } else if (!origin->second) {
      model.customers = customers;
    }
  }
}

void Translation::add_forks() {
  // Classes that are split alike share a fork.
  using Branches = std::vector<std::pair<Hop, int>>;
  std::map<std::tuple<int, int, Branches>, int> known;
  std::vector<const Flow::Splitter*> distinct;
  const auto join_of = [&](const Flow::Splitter& splitter) {
    const auto join = flow.join_of.find({splitter.node, splitter.job_class});
    return join == flow.join_of.end() ? -1 : join->second;
  };
  for (const Flow::Splitter& splitter : flow.forks) {
    Branches branches = splitter.branches;
    for (auto& [hop, tasks] : branches) {
      if (hop.job_class == splitter.job_class) hop.job_class = -1;
    }
    const auto [entry, is_new] =
        known.try_emplace({splitter.node, join_of(splitter), branches}, static_cast<int>(known.size()));
    forks_.push_back(entry->second);
    if (is_new) distinct.push_back(&splitter);
  }
  for (const Flow::Splitter* splitter : distinct) {
    const Node& node = network.nodes[splitter->node];
    fork_nodes_.push_back(splitter->node);
    model.forks.push_back({name_for(node, ""), {}, join_of(*splitter), network.file.line(node.element)});
    for (const auto& [hop, tasks] : splitter->branches) {
      const Route route = route_to(hop, splitter->job_class);
      model.forks.back().to.push_back({route.target, route.index, tasks, route.to_class});
    }
    if (join_of(*splitter) < 0)
      network.findings.obstacle(node, "has tasks that reach no join and no sink; lead them to a join");
  }
}

void Translation::add_queues() {
  for (const auto& [site, k] : queues_) {
    const Node& node = network.nodes[node_of(site)];
    const bool is_node = site == own_site(node_of(site));
    const bool is_station = is_node && node.type == NodeKind::station;
    Queue& queue = model.queues.emplace_back();
    queue.name = is_node ? name_for(node, "") : fresh_name(std::string(node.name) + " entry");
    queue.line = network.file.line(node.element);
    queue.servers = unlimited;
    queue.when_full = default_when_full(model);
    queue.service.resize(class_count(model));
    if (is_station) stations_[k] = &node;
    for (int c = 0; c < std::ssize(network.classes); ++c) {
      const auto visit = flow.visits.find({site, c});
      if (visit == flow.visits.end()) continue;
      Service& service = queue.service[model_classes_[c]];
      service.instant = true;
      if (is_station) {
        const double room =
            network.drop_rule(node, c) == "drop" ? network.limit(node.input, "size") : unlimited;
        service = read_service(network, node, c, std::min(most_present(node), room));
      }
      service.routes = routes_of(visit->second.routes, c);
    }
  }
  for (int n = 0; n < std::ssize(network.nodes); ++n) {
    if (network.nodes[n].type == NodeKind::station && queue_at(own_site(n)) < 0)
      network.findings.warn(network.nodes[n], "is left out: no customer spends time there");
  }
}

void Translation::add_routers() {
  for (const Flow::Picker& picker : flow.routers) {
    const Node& node = network.nodes[picker.node];
    const std::string suffix = " routing" + class_suffix(picker.job_class);
    Router& router = model.routers.emplace_back();
    router.name = node.type == NodeKind::junction ? name_for(node, suffix)
                                                  : fresh_name(std::string(node.name) + suffix);
    router.line = network.file.line(node.element);
    router.policy = picker.policy;
    router.when_full = default_when_full(model);
    router.random_ties = picker.policy != RouterPolicy::round_robin;
    router.choices = picker.choices;
    router.class_arrivals.resize(model.classes.size());
    for (const int site : picker.sites) router.to.push_back(queue_at(site));
  }
}

/// Poisson arrivals need no source, and without one a network may be basic.
void Translation::add_streams() {
  for (const Flow::Stream& stream : flow.streams) {
    const Node& node = network.nodes[stream.node];
    const int c = model_classes_[stream.job_class];
    Source source = read_arrivals(network, node, stream.job_class);
    source.class_index = c;
    source.service.routes = routes_of(stream.routes, stream.job_class);
    const auto takes_arrivals = [](const Route& route) {
      return !route.to_class && (route.target == Target::queue || route.target == Target::router);
    };
    if (source.modulation || source.service.phases || !is_exponential(source.service) ||
        !std::ranges::all_of(source.service.routes, takes_arrivals)) {
      source.name = name_for(node, class_suffix(stream.job_class));
      model.sources.push_back(source);
      continue;
    }
    for (const Route& route : source.service.routes) {
      const double rate = source.service.rate * route.probability;
      if (route.target == Target::queue) {
        Queue& queue = model.queues[route.index];
        (network.has_classes ? queue.service[c].arrivals : queue.arrivals) += rate;
      } else {
        Router& router = model.routers[route.index];
        (network.has_classes ? router.class_arrivals[c] : router.arrivals) += rate;
      }
    }
  }
}

void Translation::add_joins() {
  for (const Flow::Gatherer& gatherer : flow.joins) {
    const Node& node = network.nodes[gatherer.node];
    Join& join = model.joins.emplace_back();
    join.name = name_for(node, node.type == NodeKind::fork ? " end" : "");
    join.line = network.file.line(node.element);
    join.routes.resize(class_count(model));
    for (const auto& [c, routes] : gatherer.routes) join.routes[model_classes_[c]] = routes_of(routes, c);
    join.quorum = gatherer.quorum.tasks;
    for (int c = 0; c < std::ssize(gatherer.quorum.by_class); ++c) {
      if (model_classes_[c] >= 0) {
        join.class_quorum.push_back(gatherer.quorum.by_class[c]);
      } else if (gatherer.quorum.by_class[c] > 0) {
        network.findings.obstacle(node,
                                  "waits for tasks of a class that never comes; correct its guard in JMT");
      }
    }
    if (node.type == NodeKind::fork) {
      network.findings.warn(node,
                            "has no join; the system's figures take a customer as gone once its last task "
                            "has reached a sink");
    }
  }
}

/// States only what differs from a model's defaults.
void Translation::add_references() {
  const std::vector<int> groups = class_groups(model);
  const std::vector<int> defaults = reference_queues(model);
  std::map<int, int> chosen;  // By group.
  std::vector<int> order(network.classes.size());
  std::ranges::generate(order, [c = 0]() mutable { return c++; });
  std::ranges::stable_partition(order, [&](int c) { return network.classes[c].customers > 0; });
  for (const int job_class : order) {
    const int c = model_classes_[job_class];
    const JobClass& stated = network.classes[job_class];
    const int node = network.reference_of(job_class);
    if (c < 0 || is_open(model, c) || node < 0 || (stated.customers == 0 && chosen.contains(groups[c])))
      continue;
    const int k = queue_at(site_of(network, node));
    bool is_visited = false;
    for (int other = 0; k >= 0 && other < class_count(model); ++other)
      is_visited |= groups[other] == groups[c] && !model.queues[k].service[other].routes.empty();
    const auto [reference, is_first] = chosen.try_emplace(groups[c], is_visited ? k : defaults[c]);
    if (reference->second != k && reference->second >= 0) {
      network.findings.warn(stated,
                            fmt::format("has its cycles counted at {}, and not at its reference station",
                                        in_quotes(model.queues[reference->second].name)));
    } else if (is_first && k != defaults[c]) {
      (network.has_classes ? model.classes[c].reference : model.reference) = k;
    }
  }
}

}  // namespace exactq::jmt
