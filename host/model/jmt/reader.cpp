#include "host/model/jmt/reader.hpp"

#include <algorithm>

#include "host/model/jmt/capacity.hpp"
#include "host/model/jmt/flow.hpp"
#include "host/model/jmt/scheduling.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq::jmt {
namespace {

class Translator {
 public:
  Translator(const Network& network, std::vector<std::string>& warnings)
      : network_(network), warnings_(warnings), flows_(trace_flows(network, warnings)) {}

  Value translate() {
    std::vector<std::vector<int>> visitors(network_.nodes.size());
    for (int c = 0; c < std::ssize(flows_); ++c) {
      for (const auto& [n, route] : flows_[c].routes) visitors[n].push_back(c);
    }
    std::vector<Station> stations = find_stations(visitors);
    const std::vector<double> capacities = find_capacities(network_, visitors, warnings_);
    find_scheduling(network_, stations, warnings_);

    Value root;
    add_classes(root);
    Value& queues = root.add("queue", Value::empty(Value::Kind::list));
    for (const Station& station : stations)
      queues.items.push_back(queue_table(station, capacities[station.node]));
    return root;
  }

 private:
  [[nodiscard]] bool is_multiclass() const { return network_.classes.size() > 1; }

  std::vector<Station> find_stations(const std::vector<std::vector<int>>& visitors) {
    std::vector<Station> stations;
    for (int n = 0; n < std::ssize(network_.nodes); ++n) {
      const Node& node = network_.nodes[n];
      if (node.kind != NodeKind::station) continue;
      if (visitors[n].empty()) {
        add_warning(warnings_, network_.about(node, {}, "is left out: no customer spends time there"));
        continue;
      }
      Station& station = stations.emplace_back();
      station.node = n;
      station.visitors = visitors[n];
      for (const int c : visitors[n]) station.rates.push_back(service_rate(node, c));
    }
    return stations;
  }

  [[nodiscard]] double service_rate(const Node& node, int c) const {
    const pugi::xml_node visits =
        for_class(parameter(node.server, "numberOfVisits"), network_.classes[c].name);
    if (!visits.empty() && network_.file.number(visits) != 1) {
      network_.refuse_node(node, visits,
                           "has a numberOfVisits other than 1, which is not supported; set it to 1");
    }
    return network_.exponential_rate(node, network_.timing(node.server, c), c);
  }

  void add_classes(Value& root) const {
    if (network_.is_open) return;
    Value tables = Value::empty(Value::Kind::list);
    for (const JobClass& job_class : network_.classes) {
      const int line = network_.file.line(job_class.element);
      Value& table = is_multiclass() ? tables.items.emplace_back(named_table(job_class.name, line)) : root;
      table.add("customers", Value::of(job_class.customers, line));
    }
    root.add("class", std::move(tables));
  }

  static Value named_table(std::string_view name, int line) {
    Value table = Value::empty(Value::Kind::table, line);
    table.add("name", Value::of(name, line));
    return table;
  }

  [[nodiscard]] Value route_table(const Split& split, int line) const {
    Value table = Value::empty(Value::Kind::table, line);
    for (const auto& [n, probability] : split) {
      table.add(n == any_sink ? keywords::exit : network_.nodes[n].name, Value::of(probability, line));
    }
    return table;
  }

  [[nodiscard]] Value queue_table(const Station& station, double capacity) const {
    const Node& node = network_.nodes[station.node];
    const int line = network_.file.line(node.element);
    Value table = named_table(node.name, line);
    table.add("capacity", Value::of(capacity, line));
    if (node.server_type == "Delay") {
      table.add("servers", Value::of("inf", line));
    } else if (const pugi::xml_node servers = parameter(node.server, "maxJobs")) {
      table.add("servers", Value::of(network_.file.number(servers), line));
    }
    if (is_multiclass()) {
      add_class_service(station, table);
      return table;
    }
    const Flow& flow = flows_.front();
    table.add("rate", Value::of(station.rates.front(), line));
    table.add("route", route_table(flow.routes.at(station.node), line));
    if (const auto arrivals = flow.arrivals.find(station.node); arrivals != flow.arrivals.end()) {
      table.add("arrivals", Value::of(arrivals->second, line));
    }
    return table;
  }

  void add_class_service(const Station& station, Value& table) const {
    const int line = table.line;
    Value rates = Value::empty(Value::Kind::table, line);
    Value routes = rates;
    for (std::size_t v = 0; v < station.visitors.size(); ++v) {
      const int c = station.visitors[v];
      rates.add(network_.classes[c].name, Value::of(station.rates[v], line));
      routes.add(network_.classes[c].name, route_table(flows_[c].routes.at(station.node), line));
    }
    table.add("rate", std::move(rates));
    table.add("route", std::move(routes));
    if (station.scheduling == Scheduling::priority) {
      std::vector<int> order = station.visitors;
      std::ranges::sort(order, {}, [&](int c) { return -network_.classes[c].priority; });
      Value& names = table.add("priority", Value::empty(Value::Kind::list, line));
      for (const int c : order) names.items.push_back(Value::of(network_.classes[c].name, line));
    } else if (station.scheduling != Scheduling::immaterial) {
      table.add("discipline", Value::of("sharing", line));
    }
  }

  const Network& network_;
  std::vector<std::string>& warnings_;
  std::vector<Flow> flows_;
};

}  // namespace

bool is_xml(std::string_view text) { return trimmed(text).starts_with('<'); }

Value read_simulation(std::string_view text, const std::string& source, std::vector<std::string>& warnings) {
  const XmlFile file(text, source);
  const Network network(file);
  const pugi::xml_node what_if = file.root().child("jmodel").child("parametric");
  if (attribute(what_if, "enabled") == "true") {
    add_warning(warnings,
                file.place(what_if) + ": the what-if analysis is left out; use `setting` to vary a value");
  }
  return Translator(network, warnings).translate();
}

}  // namespace exactq::jmt
