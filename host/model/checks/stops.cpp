#include "host/model/checks/stops.hpp"

#include <set>

#include "host/model/checks/limits.hpp"
#include "host/model/rules.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

std::int64_t stop_key(Target target, int index, int class_index) {
  if (target == Target::exit) class_index = 0;
  return (std::int64_t{index} * limits::classes + class_index) * std::ssize(keywords::target) +
         static_cast<int>(target);
}

}  // namespace

Stops::Stops(const Model& checked, const Locator& places)
    : model(checked),
      locator(places),
      groups(class_groups(model)),
      regions(queue_regions(model)),
      fork_regions(exactq::fork_regions(model)),
      populations(groups.size()) {
  add(Target::exit, 0, 0);
  for (int c = 0; c < class_count(model); ++c) {
    populations[groups[c]] += customers_of(model, c);
    for (int k = 0; k < std::ssize(model.queues); ++k) {
      if (!model.queues[k].service[c].routes.empty()) add(Target::queue, k, c);
    }
  }
  add_entries();
  for (int s = 1; s < size(); ++s) follow(s);

  std::vector<int> beginnings;
  for (int s = 1; s < size(); ++s) {
    if (stops_[s].is_entry || is_closed(s)) beginnings.push_back(s);
  }
  const std::vector<bool> reached = paths.reached_from(beginnings);
  for (int s = 1; s < size(); ++s) stops_[s].is_used = reached[s];
  trace_forks(*this);
  mark_region_entries();
}

int Stops::find(Target target, int index, int class_index) const {
  const auto found = numbers_.find(stop_key(target, index, class_index));
  return found == numbers_.end() ? -1 : found->second;
}

bool Stops::is_closed(int s) const { return s > 0 && !is_open(model, stops_[s].class_index); }

bool Stops::serves(int s) const {
  const Stop& stop = stops_[s];
  return stop.target == Target::queue && !model.queues[stop.index].service[stop.class_index].instant;
}

int Stops::region_of(int s) const {
  const Stop& stop = stops_[s];
  if (stop.target == Target::queue) return regions[stop.index];
  if (stop.target == Target::fork) return fork_regions[stop.index];
  return stop.target == Target::join && stop.fork >= 0 ? fork_regions[stop.fork] : -1;
}

std::vector<int> Stops::join_stops(int join, int first, bool at_once) const {
  std::vector<int> found;
  std::set<int> seen{first};
  for (std::vector<int> pending{first}; !pending.empty();) {
    const int s = pending.back();
    pending.pop_back();
    const bool has_come = stops_[s].target == Target::join && stops_[s].index == join;
    if (has_come) found.push_back(s);
    if (has_come || (at_once && serves(s))) continue;
    for (const int next : paths.next(s)) {
      if (seen.insert(next).second) pending.push_back(next);
    }
  }
  return found;
}

std::string Stops::name(int s) const {
  const Stop& stop = stops_[s];
  if (stop.target == Target::exit) return "`exit`";
  return fmt::format("{} {}{}", keywords::target[static_cast<int>(stop.target)],
                     in_quotes(name_of(model, stop.target, stop.index)),
                     model.classes.empty()
                         ? ""
                         : fmt::format(" (class {})", in_quotes(model.classes[stop.class_index].name)));
}

std::string Stops::place(int s, std::string_view key) const {
  const Stop& stop = stops_[s];
  const auto of = [&](const auto& parts, std::string_view onward) {
    return Owner(locator, parts[stop.index], stop.class_index).place(key.empty() ? onward : key);
  };
  switch (stop.target) {
    case Target::queue: return of(model.queues, "route");
    case Target::router: return of(model.routers, "to");
    case Target::fork: return of(model.forks, "to");
    case Target::join: return of(model.joins, "route");
    case Target::exit: break;
  }
  return where(model, 0);
}

int Stops::add(Target target, int index, int class_index) {
  const auto [entry, is_new] = numbers_.emplace(stop_key(target, index, class_index), size());
  if (is_new) {
    stops_.push_back({target, index, class_index});
    paths.add_node();
    lone_paths.add_node();
  }
  return entry->second;
}

/// Null at a stop that has no routes to give: a router, a fork or the exit.
const std::vector<Route>* Stops::routes_at(int s) const {
  const Stop& stop = stops_[s];
  if (stop.target == Target::queue) return &model.queues[stop.index].service[stop.class_index].routes;
  return stop.target == Target::join ? &model.joins[stop.index].routes[stop.class_index] : nullptr;
}

void Stops::add_entries() {
  const auto enter = [&](Target target, int index, int class_index) {
    const int s = add(target, index, class_index);
    stops_[s].is_entry = true;
    return s;
  };
  for (int c = 0; c < class_count(model); ++c) {
    for (int k = 0; k < std::ssize(model.queues); ++k) {
      if (arrivals_at(model, model.queues[k], c) > 0) enter(Target::queue, k, c);
    }
    for (int r = 0; r < std::ssize(model.routers); ++r) {
      if (arrivals_at(model, model.routers[r], c) > 0) enter(Target::router, r, c);
    }
  }
  for (const Source& source : model.sources) {
    for (const Route& route : source.service.routes) {
      const int s = enter(route.target, route.index, route.to_class.value_or(source.class_index));
      if (routes_at(s) == nullptr || !routes_at(s)->empty()) continue;
      refuse(locator.of(source, "route"),
             "{} sends customers to {}, which has no route for that class; give it one", title_of(source),
             name(s));
    }
  }
}

void Stops::follow(int s) {
  const Stop stop = stops_[s];
  const auto link = [&](Target target, int index, int class_index, bool is_for_lone) {
    const int next = add(target, index, class_index);
    if (routes_at(next) != nullptr && routes_at(next)->empty()) {
      refuse(place(s), "{} sends customers to {}, which has no route for that class; give it one", name(s),
             name(next));
    }
    paths.link(s, next);
    if (is_for_lone) lone_paths.link(s, next);
  };
  if (stop.target == Target::router) {
    const Router& router = model.routers[stop.index];
    // Among empty queues it takes the earliest of those that it considers.
    const auto last_picked = std::ssize(router.to) - (router.random_ties ? 1 : queues_considered(router));
    for (int i = 0; i < std::ssize(router.to); ++i)
      link(Target::queue, router.to[i], stop.class_index, i <= last_picked);
  } else if (stop.target == Target::fork) {
    for (const Branch& branch : model.forks[stop.index].to) {
      const int task_class = branch.to_class.value_or(stop.class_index);
      if (is_open(model, task_class) != is_open(model, stop.class_index)) {
        refuse(place(s, "classes"),
               "{} sends tasks of class {}, but one is open and the other closed; give `customers` to both "
               "or to "
               "neither",
               name(s), in_quotes(model.classes[task_class].name));
      }
      link(branch.target, branch.index, task_class, true);
    }
  } else {
    for (const Route& route : *routes_at(s))
      link(route.target, route.index, route.to_class.value_or(stop.class_index), true);
  }
}

void Stops::mark_region_entries() {
  // For each stop, the one region that all who come to it are in, or -1. Routers pass this on.
  std::vector<int> origins(size(), -1);
  const auto region_left = [&](int s) {
    if (stops_[s].target == Target::router) return origins[s];
    return stops_[s].target == Target::fork ? -1 : region_of(s);
  };
  for (const Target target : {Target::router, Target::queue, Target::fork}) {
    for (int s = 1; s < size(); ++s) {
      Stop& stop = stops_[s];
      if (stop.target != target || !stop.is_used) continue;
      std::optional<int> origin;
      if (stop.is_entry) origin = -1;
      for (const int from : paths.previous(s)) {
        if (stops_[from].is_used) origin = !origin || origin == region_left(from) ? region_left(from) : -1;
      }
      origins[s] = origin.value_or(-1);
      stop.enters_region = region_of(s) >= 0 && origins[s] != region_of(s);
    }
  }
}

}  // namespace exactq
