#include "host/output/svg/network_graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/model/toml/keywords.hpp"
#include "host/output/svg/labels.hpp"

namespace exactq::svg {
namespace {

std::string law_text(const Service& service) {
  if (service.instant) return "no time";
  std::string text = "rate " + number_label(service.rate);
  if (service.phases) text += ", " + counted(service.phases->start.size(), "phase");
  if (service.distribution != Distribution::none)
    text += fmt::format(", {}", keywords::distribution[std::size_t(service.distribution)]);
  if (service.scv != 1 && service.distribution != Distribution::deterministic)
    text += ", scv " + number_label(service.scv);
  if (service.patience > 0) text += ", patience " + number_label(service.patience);
  if (service.weight != 1) text += ", weight " + number_label(service.weight);
  return text;
}

class GraphWriter {
 public:
  using Kind = NetworkNode::Kind;

  explicit GraphWriter(const Model& model) : model_(model) {
    // The layout starts from the first nodes, so those are where customers do.
    for (const Source& source : model.sources) add_source(source);
    for (std::size_t index = 0; index < model.routers.size(); ++index)
      add_arrivals(model.routers[index], index);
    for (std::size_t index = 0; index < model.queues.size(); ++index)
      add_arrivals(model.queues[index], index);
    for (std::size_t index = 0; index < model.queues.size(); ++index) {
      const std::size_t from = node(Target::queue, index);
      const std::vector<Service>& service = model.queues[index].service;
      for (std::size_t member = 0; member < service.size(); ++member)
        add_routes(from, member, service[member].routes);
    }
    for (std::size_t index = 0; index < model.routers.size(); ++index) {
      const std::size_t from = node(Target::router, index);
      for (const int queue : model.routers[index].to) add_arrow(from, node(Target::queue, queue), "");
    }
    for (std::size_t index = 0; index < model.forks.size(); ++index) {
      const std::size_t from = node(Target::fork, index);
      for (const Branch& branch : model.forks[index].to)
        add_arrow(from, node(branch.target, branch.index), "");
    }
    for (std::size_t index = 0; index < model.joins.size(); ++index) {
      const std::size_t from = node(Target::join, index);
      const std::vector<std::vector<Route>>& routes = model.joins[index].routes;
      for (std::size_t member = 0; member < routes.size(); ++member) add_routes(from, member, routes[member]);
    }
  }

  NetworkGraph graph;

 private:
  [[nodiscard]] std::string of_class(std::size_t member, const std::string& text) const {
    if (model_.classes.empty()) return text;
    return model_.classes[member].name + (text.empty() ? "" : ": " + text);
  }

  [[nodiscard]] std::vector<std::string> queue_lines(std::size_t index) const {
    const Queue& queue = model_.queues[index];
    std::vector<std::string> lines = {queue.servers == unlimited ? "delay"
                                                                 : counted(queue.servers, "server")};
    if (queue.servers != unlimited && (!model_.classes.empty() || queue.discipline != Discipline::priority))
      lines[0] += fmt::format(", {}", keywords::discipline[std::size_t(queue.discipline)]);
    if (!queue.speed.empty()) lines[0] += ", varying speed";
    if (queue.capacity != unlimited)
      lines.push_back(fmt::format("capacity {}, then {}", queue.capacity,
                                  keywords::when_full[std::size_t(queue.when_full)]));
    for (std::size_t member = 0; member < queue.service.size(); ++member)
      if (!queue.service[member].routes.empty())
        lines.push_back(of_class(member, law_text(queue.service[member])));
    for (const Region& region : model_.regions)
      if (std::ranges::count(region.queues, int(index)) > 0) lines.push_back("in region " + region.name);
    return lines;
  }

  [[nodiscard]] NetworkNode described(Target target, std::size_t index) const {
    switch (target) {
      case Target::queue: return {Kind::queue, model_.queues[index].name, queue_lines(index), index};
      case Target::router: {
        const Router& router = model_.routers[index];
        return {Kind::junction,
                router.name,
                {fmt::format("router: {}{}", keywords::policy[std::size_t(router.policy)],
                             router.choices > 0 ? fmt::format(" of {}", router.choices) : "")}};
      }
      case Target::fork:
        return {Kind::junction,
                model_.forks[index].name,
                {"fork, until " + model_.joins[model_.forks[index].join].name}};
      case Target::join: return {Kind::junction, model_.joins[index].name, {"join"}};
      default: return {Kind::outside, "exit"};
    }
  }

  std::size_t add_node(NetworkNode added) {
    graph.nodes.push_back(std::move(added));
    return graph.nodes.size() - 1;
  }

  /// An exit's index is the node that it serves.
  std::size_t node(Target target, std::size_t index) {
    const auto [entry, is_new] = nodes_.try_emplace({target, index});
    if (is_new) entry->second = add_node(described(target, index));
    return entry->second;
  }

  void add_arrow(std::size_t from, std::size_t to, const std::string& label, bool negative = false) {
    if (from == to) {
      graph.nodes[from].lines.push_back(label.empty() ? "back to itself" : "back to itself: " + label);
      return;
    }
    const auto [entry, is_new] = arrows_.try_emplace({from, to, negative}, graph.arrows.size());
    if (is_new) graph.arrows.push_back({from, to, negative});
    if (!label.empty()) graph.arrows[entry->second].lines.push_back(label);
  }

  void add_routes(std::size_t from, std::size_t member, const std::vector<Route>& routes) {
    for (const Route& route : routes) {
      std::string label = routes.size() == 1 ? "" : number_label(route.probability);
      if (route.negative) label += label.empty() ? "negative" : " negative";
      if (route.to_class) label += (label.empty() ? "as " : " as ") + model_.classes[*route.to_class].name;
      add_arrow(from, node(route.target, route.target == Target::exit ? from : route.index),
                of_class(member, label), route.negative);
    }
  }

  void add_source(const Source& source) {
    const std::string law = source.modulation
                                ? "modulated, " + counted(source.modulation->silent.size(), "phase")
                                : law_text(source.service);
    add_routes(add_node({Kind::junction, source.name, {"source, " + law}}), source.class_index,
               source.service.routes);
  }

  void add_arrivals(Target target, std::size_t index, const std::vector<double>& rates,
                    bool negative = false) {
    NetworkNode outside = {Kind::outside, negative ? "negative arrivals" : "arrivals"};
    for (std::size_t member = 0; member < rates.size(); ++member)
      if (rates[member] > 0) outside.lines.push_back(of_class(member, "rate " + number_label(rates[member])));
    if (outside.lines.empty()) return;
    const std::size_t from = add_node(std::move(outside));
    add_arrow(from, node(target, index), "", negative);
  }

  void add_arrivals(const Router& router, std::size_t index) {
    add_arrivals(Target::router, index,
                 model_.classes.empty() ? std::vector{router.arrivals} : router.class_arrivals);
  }

  void add_arrivals(const Queue& queue, std::size_t index) {
    std::vector<double> rates;
    rates.reserve(queue.service.size());
    for (const Service& service : queue.service)
      rates.push_back(model_.classes.empty() ? queue.arrivals : service.arrivals);
    add_arrivals(Target::queue, index, rates);
    add_arrivals(Target::queue, index, {queue.negative_arrivals}, true);
  }

  const Model& model_;
  std::map<std::pair<Target, std::size_t>, std::size_t> nodes_;
  std::map<std::tuple<std::size_t, std::size_t, bool>, std::size_t> arrows_;
};

}  // namespace

NetworkGraph graph_of(const Model& model) { return GraphWriter(model).graph; }

}  // namespace exactq::svg
