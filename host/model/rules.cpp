#include "host/model/rules.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "host/model/toml/keywords.hpp"

namespace exactq {

bool has_open_class(const Model& model) {
  return model.kind() == NetworkKind::open || std::ranges::any_of(model.classes, &CustomerClass::open);
}

bool sends_to(const Model& model, const Queue& sender, int queue) {
  const auto leads_here = [&](const Route& route) {
    if (route.target != Target::router) return route.target == Target::queue && route.index == queue;
    return std::ranges::count(model.routers[route.index].to, queue) > 0;
  };
  return std::ranges::any_of(sender.service, [&](const Service& service) {
    return std::ranges::any_of(service.routes, leads_here);
  });
}

int most_present(const Model& model, int queue) {
  const Queue& filled = model.queues[queue];
  if (filled.when_full != WhenFull::overfill || filled.capacity == unlimited) return filled.capacity;
  // One for each server that it can hold, and one for each of its own that is held while it takes in others.
  std::int64_t most = std::int64_t{filled.capacity} + filled.servers;
  for (const Queue& sender : model.queues) {
    if (sender.servers != unlimited && sends_to(model, sender, queue)) most += sender.servers;
  }
  return static_cast<int>(std::min<std::int64_t>(most, unlimited));
}

int queues_considered(const Router& router) {
  if (router.policy == RouterPolicy::round_robin) return 1;
  return router.choices > 0 ? router.choices : static_cast<int>(router.to.size());
}

bool names_something(const Model& model, Target target, int index) {
  switch (target) {
    case Target::queue: return index >= 0 && index < std::ssize(model.queues);
    case Target::router: return index >= 0 && index < std::ssize(model.routers);
    case Target::fork: return index >= 0 && index < std::ssize(model.forks);
    case Target::join: return index >= 0 && index < std::ssize(model.joins);
    case Target::exit: return index == 0;
  }
  return false;
}

std::string_view name_of(const Model& model, Target target, int index) {
  switch (target) {
    case Target::queue: return model.queues[index].name;
    case Target::router: return model.routers[index].name;
    case Target::fork: return model.forks[index].name;
    case Target::join: return model.joins[index].name;
    case Target::exit: break;
  }
  return keywords::exit;
}

std::vector<int> class_groups(const Model& model) {
  std::vector<int> groups(class_count(model));
  std::iota(groups.begin(), groups.end(), 0);
  std::set<std::pair<int, int>> forked;  // A fork, and a class that comes to it.
  std::vector<std::pair<int, int>> pending;
  const auto unite = [&](int c, const auto& ways) {
    for (const auto& way : ways) {
      const int next = way.to_class.value_or(c);
      const int own = groups[c];
      const int other = groups[next];
      if (own != other) std::ranges::replace(groups, std::max(own, other), std::min(own, other));
      if (way.target == Target::fork && forked.emplace(way.index, next).second)
        pending.emplace_back(way.index, next);
    }
  };
  for (int c = 0; c < class_count(model); ++c) {
    for (const Queue& queue : model.queues) unite(c, queue.service[c].routes);
    for (const Join& join : model.joins) unite(c, join.routes[c]);
  }
  for (const Source& source : model.sources) unite(source.class_index, source.service.routes);
  while (!pending.empty()) {
    const auto [fork, c] = pending.back();
    pending.pop_back();
    unite(c, model.forks[fork].to);
  }
  return groups;
}

std::vector<int> queue_regions(const Model& model) {
  std::vector<int> regions(model.queues.size(), -1);
  for (int r = 0; r < std::ssize(model.regions); ++r) {
    for (const int k : model.regions[r].queues) regions[k] = r;
  }
  return regions;
}

std::vector<int> fork_regions(const Model& model) {
  std::vector<int> regions(model.forks.size(), -1);
  for (int r = 0; r < std::ssize(model.regions); ++r) {
    for (const int f : model.regions[r].forks) regions[f] = r;
  }
  return regions;
}

int tasks_of(const Fork& fork) {
  int tasks = 0;
  for (const Branch& branch : fork.to) tasks += branch.tasks;
  return tasks;
}

bool leaves_stragglers(const Model& model, const Fork& fork) {
  const Join& join = model.joins[fork.join];
  const int needed = std::accumulate(join.class_quorum.begin(), join.class_quorum.end(), join.quorum);
  return needed > 0 && needed < tasks_of(fork);
}

std::vector<int> reference_queues(const Model& model) {
  const std::vector<int> groups = class_groups(model);
  // By group, the best queue so far and the strength of its claim.
  std::vector<int> best(groups.size(), -1);
  std::vector<int> claims(groups.size(), 0);
  for (int k = 0; k < std::ssize(model.queues); ++k) {
    for (int c = 0; c < class_count(model); ++c) {
      if (is_open(model, c)) continue;
      int claim = 0;
      if (!model.queues[k].service[c].routes.empty()) {
        claim = model.reference == k ? 3 : model.queues[k].servers == unlimited ? 2 : 1;
      }
      if (!model.classes.empty() && model.classes[c].reference == k) claim = 4;
      if (claim <= claims[groups[c]]) continue;
      claims[groups[c]] = claim;
      best[groups[c]] = k;
    }
  }
  std::vector<int> references(groups.size());
  std::ranges::transform(groups, references.begin(), [&](int group) { return best[group]; });
  return references;
}

}  // namespace exactq
