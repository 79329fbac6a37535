#include "host/methods/product_form/circulation.hpp"

#include <algorithm>
#include <set>

#include "host/model/checks/graph.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

/// Writes the visits to `nodes`, which all reach each other, for one visit to the first. This is the
/// elimination of Grassmann, Taksar and Heyman, which never subtracts.
void write_visits(const std::vector<std::vector<Hop>>& hops, const std::vector<uint32_t>& nodes,
                  std::vector<Scaled>& visits) {
  const size_t size = nodes.size();
  std::vector<size_t> position(hops.size());
  for (size_t row = 0; row < size; ++row) position[nodes[row]] = row;
  std::vector<std::vector<Scaled>> routing(size, std::vector<Scaled>(size));
  for (size_t row = 0; row < size; ++row)
    for (const Hop& hop : hops[nodes[row]]) routing[row][position[hop.to]] += hop.share;

  for (size_t last = size; last-- > 1;) {
    Scaled escape;
    std::vector<size_t> targets;
    for (size_t column = 0; column < last; ++column) {
      if (!routing[last][column].is_zero()) targets.push_back(column);
      escape += routing[last][column];
    }
    for (size_t row = 0; row < last; ++row) {
      if (routing[row][last].is_zero()) continue;
      const Scaled through = routing[row][last] = routing[row][last] / escape;
      for (const size_t column : targets) routing[row][column] += through * routing[last][column];
    }
  }
  visits[nodes[0]] = 1;
  for (size_t row = 0; row < size; ++row)
    for (size_t column = row + 1; column < size; ++column)
      visits[nodes[column]] += visits[nodes[row]] * routing[row][column];
}

}  // namespace

Circulation::Circulation(const Model& given)
    : model(given),
      classes(class_count(given)),
      outside(given.queues.size() * classes),
      hops(outside + 1),
      owner(outside, nobody) {
  Graph paths(outside + 1);
  const auto add = [&](uint32_t from, uint32_t to, double share) {
    if (share == 0) return;
    hops[from].push_back({to, share});
    paths.link(int(from), int(to));
  };
  const auto add_routes = [&](uint32_t from, int class_index, const Service& sender, double rate) {
    for (const Route& route : sender.routes)
      add(from,
          route.target == Target::exit ? outside
                                       : route.index * classes + route.to_class.value_or(class_index),
          rate * route.probability);
  };
  for (uint32_t column = 0; column < outside; ++column) {
    const auto class_index = int(column % classes);
    add_routes(column, class_index, service(column), 1);
    add(outside, column, arrivals_at(model, model.queues[column / classes], class_index));
  }
  for (const Source& source : model.sources)
    add_routes(outside, source.class_index, source.service, source.service.rate);

  const std::vector<bool> fed = paths.reached_from({int(outside)});
  const std::vector<int> groups = class_groups(model);
  std::vector<Population> by_group(classes);
  for (uint32_t class_index = 0; class_index < classes; ++class_index)
    by_group[groups[class_index]].customers += customers_of(model, int(class_index));
  for (uint32_t column = 0; column < outside; ++column) {
    if (fed[column]) open_columns.push_back(column);
    if (!service(column).routes.empty()) by_group[groups[column % classes]].columns.push_back(column);
  }
  for (const uint32_t column : open_columns) owner[column] = open_owner;
  for (Population& population : by_group) {
    if (population.customers == 0) continue;
    for (const uint32_t column : population.columns) owner[column] = populations.size();
    populations.push_back(std::move(population));
  }
}

std::vector<uint32_t> Circulation::held_columns(uint32_t queue) const {
  std::vector<uint32_t> held;
  for (uint32_t column = queue * classes; column < (queue + 1) * classes; ++column)
    if (owner[column] != nobody && !service(column).instant) held.push_back(column);
  return held;
}

Length Circulation::most_present(uint32_t queue) const {
  std::set<uint32_t> owners;
  for (const uint32_t column : held_columns(queue)) owners.insert(owner[column]);
  if (owners.contains(open_owner)) return no_limit;
  Length most = 0;
  for (const uint32_t population : owners) most += populations[population].customers;
  return most;
}

bool Circulation::serves_all(uint32_t queue) const {
  const Queue& station = model.queues[queue];
  return station.servers >= station.capacity || Length(station.servers) >= most_present(queue);
}

std::vector<Scaled> Circulation::visits() const {
  std::vector<Scaled> found(outside + 1);
  for (const Population& population : populations) write_visits(hops, population.columns, found);
  std::vector<uint32_t> open = {outside};
  open.insert(open.end(), open_columns.begin(), open_columns.end());
  write_visits(hops, open, found);
  found.pop_back();
  return found;
}

double Circulation::bytes_for_visits() const {
  size_t most = open_columns.size() + 1;
  for (const Population& population : populations) most = std::max(most, population.columns.size());
  return double(most) * double(most) * sizeof(Scaled);
}

}  // namespace exactq
