// The part of plain::Rules that takes a customer from one place to the next.
#include <algorithm>
#include <stdexcept>

#include "tests/support/plain_rules.hpp"

namespace exactq::test::plain {
namespace {

/// Every way to take `count` of the queues, each in the order of the list.
std::vector<std::vector<int>> subsets(std::vector<int> queues, int count) {
  if (count == 0) return {{}};
  if (count == std::ssize(queues)) return {queues};
  const int last = queues.back();
  queues.pop_back();
  std::vector<std::vector<int>> all = subsets(queues, count);
  for (std::vector<int> some : subsets(queues, count - 1)) {
    some.push_back(last);
    all.push_back(some);
  }
  return all;
}

}  // namespace

int Rules::length(const Snapshot& state, int queue) const {
  return int(std::ssize(state.places[queue]) + std::ranges::count(state.blocked, queue, &Blocked::queue));
}

bool Rules::has_room(const Snapshot& state, int queue) const {
  return length(state, queue) < model_.queues[queue].capacity;
}

bool Rules::has_room(const Snapshot& state, const Region& region) const {
  int inside = 0;
  for (const int queue : region.queues) inside += length(state, queue);
  return inside < region.capacity;
}

int Rules::region_of(int queue) const {
  for (int r = 0; r < std::ssize(model_.regions); ++r) {
    if (std::ranges::count(model_.regions[r].queues, queue) > 0) return r;
  }
  return -1;
}

void Rules::count(Outcome& outcome, Tally tally, int index, int class_index) const {
  if (index >= 0) outcome.counts.push_back({tally, index * classes_ + class_index});
}

Outcomes Rules::follow(const Outcome& now, const std::vector<Route>& routes, const Customer& customer,
                       Origin origin) const {
  Outcomes all;
  for (const Route& route : routes) {
    const Customer next{route.to_class.value_or(customer.class_index), -1, customer.parents};
    append(all, send(scaled(now, route.probability), route.target, route.index, next, origin));
  }
  return all;
}

Outcomes Rules::send(const Outcome& now, Target target, int index, const Customer& customer,
                     Origin origin) const {
  if (target == Target::router) return dispatch(now, index, customer, origin);
  if (target == Target::queue) {
    return has_room(now.state, index) ? enter(now, index, customer, origin)
                                      : turn_away(now, target, index, customer, origin);
  }
  Outcome gone = now;
  count(gone, Tally::departure, origin.queue, origin.class_index);
  if (target == Target::fork) return split(gone, model_.forks[index], customer);
  return target == Target::join ? gather(gone, index, customer) : Outcomes{gone};
}

Outcomes Rules::dispatch(Outcome now, int router, const Customer& customer, Origin origin) const {
  const Router& rule = model_.routers[router];
  const int queues = int(rule.to.size());
  std::vector<std::vector<int>> views = subsets(rule.to, rule.choices > 0 ? rule.choices : queues);
  if (rule.policy == RouterPolicy::round_robin) {
    int& turn = now.state.turns[router];
    views = {{rule.to[turn]}};
    turn = (turn + 1) % queues;
  }
  now.weight /= double(views.size());
  Outcomes all;
  for (std::vector<int> picks : views) {
    std::erase_if(picks, [&](int queue) { return !has_room(now.state, queue); });
    if (picks.empty()) {
      append(all, turn_away(now, Target::router, router, customer, origin));
      continue;
    }
    if (rule.policy == RouterPolicy::shortest) {
      int least = unlimited;
      for (const int queue : picks) least = std::min(least, length(now.state, queue));
      std::erase_if(picks, [&](int queue) { return length(now.state, queue) > least; });
    }
    if (!rule.random_ties) picks.resize(1);
    for (const int queue : picks)
      append(all, enter(scaled(now, 1 / double(picks.size())), queue, customer, origin));
  }
  return all;
}

Outcomes Rules::split(const Outcome& now, const Fork& fork, Customer task) const {
  int highest = task.parents.empty() ? -1 : std::ranges::max(task.parents);
  for (const std::vector<Customer>& place : now.state.places) {
    for (const Customer& other : place) {
      for (const int parent : other.parents) highest = std::max(highest, parent);
    }
  }
  task.parents.push_back(highest + 1);
  Outcomes all{now};
  for (const Branch& branch : fork.to) {
    all = then(all, [&](const Outcome& next) { return send(next, branch.target, branch.index, task, {}); });
  }
  return all;
}

Outcomes Rules::gather(Outcome now, int join, Customer task) const {
  if (task.parents.empty()) throw std::logic_error("a whole customer came to a join");
  std::vector<Customer>& waiting = now.state.places[join_place(join)];
  waiting.push_back(task);
  const auto is_sibling = [&](const Customer& other) { return other.parents == task.parents; };
  if (std::ranges::count_if(waiting, is_sibling) <
      std::ssize(std::ranges::find(model_.forks, join, &Fork::join)->to))
    return {now};
  std::erase_if(waiting, is_sibling);
  task.parents.pop_back();
  count(now, Tally::departure, join_place(join), task.class_index);
  return follow(now, model_.joins[join].routes[task.class_index], task, {});
}

Outcomes Rules::enter(Outcome now, int queue, Customer customer, Origin origin) const {
  const bool is_feedback = origin.queue == queue && origin.class_index == customer.class_index;
  count(now, is_feedback ? Tally::feedback : Tally::departure, origin.queue, origin.class_index);
  const int r = region_of(queue);
  if (r < 0 || r == region_of(origin.queue)) return admit(now, queue, customer);
  std::vector<Customer>& outside = now.state.places[region_place(r)];
  if (outside.empty() && has_room(now.state, model_.regions[r])) {
    count(now, Tally::departure, region_place(r), customer.class_index);
    return admit(now, queue, customer);
  }
  if (model_.regions[r].when_full == WhenRegionFull::queue) {
    customer.bound_for = queue;
    outside.push_back(customer);
  } else if (is_open(customer.class_index) && customer.parents.empty()) {
    count(now, Tally::region_loss, r, customer.class_index);
  } else {
    throw std::logic_error("a region dropped a task or a closed customer");
  }
  return {now};
}

Outcomes Rules::admit(Outcome now, int queue, const Customer& customer) const {
  if (!has_room(now.state, queue)) throw std::logic_error("a customer was admitted to a full queue");
  const Service& service = model_.queues[queue].service[customer.class_index];
  if (service.instant) return follow(now, service.routes, customer, {queue, customer.class_index});
  now.state.places[queue].push_back({customer.class_index, -1, customer.parents});
  return {now};
}

Outcomes Rules::turn_away(Outcome now, Target target, int index, Customer customer, Origin origin) const {
  if (!customer.parents.empty()) throw std::logic_error("a task found no room");
  const WhenFull rule =
      target == Target::router ? model_.routers[index].when_full : model_.queues[index].when_full;
  if (is_open(customer.class_index) && (rule == WhenFull::drop || origin.queue < 0)) {
    count(now, Tally::departure, origin.queue, origin.class_index);
    count(now, target == Target::router ? Tally::router_loss : Tally::queue_loss, index,
          customer.class_index);
    return {now};
  }
  if (origin.queue < 0 || model_.queues[origin.queue].service[origin.class_index].instant) {
    throw std::logic_error("a blocked customer has no server to stay on");
  }
  if (rule == WhenFull::wait) {
    now.state.blocked.push_back({origin.queue, origin.class_index, target, index, customer});
    return {now};
  }
  std::vector<Customer>& place = now.state.places[origin.queue];
  place.insert(place.begin(), {origin.class_index});
  return begin_service(now, origin.queue, 0);
}

}  // namespace exactq::test::plain
