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

RegionTerms terms_in(const Region& region, int class_index) {
  return region.terms.empty() ? RegionTerms() : region.terms[class_index];
}

}  // namespace

int Rules::length(const Snapshot& state, int queue) const {
  return int(std::ssize(state.places[queue]) + std::ranges::count(state.blocked, queue, &Blocked::queue));
}

bool Rules::has_room(const Snapshot& state, int queue) const {
  return length(state, queue) < model_.queues[queue].capacity;
}

bool Rules::has_room(const Snapshot& state, const Region& region, int class_index) const {
  std::vector<int> inside{class_index};
  for (const int queue : region.queues) {
    for (const Customer& customer : state.places[queue]) inside.push_back(customer.class_index);
    for (const Blocked& blocked : state.blocked) {
      if (blocked.queue == queue) inside.push_back(blocked.served_class);
    }
  }
  for (const auto& [number, family] : state.families) {
    if (!family.has_left && std::ranges::count(region.forks, family.fork) > 0)
      inside.push_back(family.class_index);
  }
  int places = 0;
  for (const int c : inside) places += terms_in(region, c).weight;
  return places <= region.capacity &&
         std::ranges::count(inside, class_index) <= terms_in(region, class_index).limit;
}

int Rules::region_of(int index, Target target) const {
  for (int r = 0; r < std::ssize(model_.regions); ++r) {
    const Region& region = model_.regions[r];
    if (std::ranges::count(target == Target::fork ? region.forks : region.queues, index) > 0) return r;
  }
  return -1;
}

/// A position among those outside; -1 if none of them fits.
int Rules::next_to_enter(const Snapshot& state, int region) const {
  const std::vector<Customer>& outside = state.places[region_place(region)];
  const auto rank = [&](int i) { return terms_in(model_.regions[region], outside[i].class_index).rank; };
  int best = -1;
  for (int i = 0; i < std::ssize(outside); ++i) {
    if (has_room(state, model_.regions[region], outside[i].class_index) && (best < 0 || rank(i) < rank(best)))
      best = i;
  }
  return best;
}

double Rules::busyness(const Snapshot& state, const Router& router, int queue) const {
  const double seen = length(state, queue) - int(std::ranges::count(state.debts, queue, &Debt::creditor));
  if (router.policy != RouterPolicy::least_busy) return router.policy == RouterPolicy::shortest ? seen : 0;
  const int servers = model_.queues[queue].servers;
  if (servers == unlimited) return 0;
  const double share = std::min(1.0, length(state, queue) / double(servers));
  return discipline(queue) == Discipline::sharing || share == 1 ? share : 0;
}

void Rules::leave(Outcome& now, Origin origin, Tally tally) const {
  count(now, tally, origin.queue, origin.class_index);
  free_server(now.state, origin.queue);
}

void Rules::free_server(Snapshot& state, int queue) const {
  const auto first = std::ranges::find(state.debts, queue, &Debt::creditor);
  if (first == state.debts.end()) return;
  const int debtor = first->queue;
  state.debts.erase(first);
  free_server(state, debtor);
}

void Rules::count(Outcome& outcome, Tally tally, int index, int class_index) const {
  if (index >= 0) outcome.counts.push_back({tally, index * classes_ + class_index});
}

Outcomes Rules::follow(const Outcome& now, const std::vector<Route>& routes, const Customer& customer,
                       Origin origin) const {
  Outcomes all;
  for (const Route& route : routes) {
    const Customer next{.class_index = route.to_class.value_or(customer.class_index),
                        .parents = customer.parents,
                        .marked = customer.marked};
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
  leave(gone, origin);
  if (target == Target::fork) return pass_border(gone, target, index, customer, origin.region);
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
    std::erase_if(picks, [&](int queue) { return rule.skips_full && !has_room(now.state, queue); });
    if (picks.empty()) {
      append(all, turn_away(now, Target::router, router, customer, origin));
      continue;
    }
    double least = unlimited;
    for (const int queue : picks) least = std::min(least, busyness(now.state, rule, queue));
    std::erase_if(picks, [&](int queue) { return busyness(now.state, rule, queue) > least; });
    if (!rule.random_ties) picks.resize(1);
    for (const int queue : picks)
      append(all, send(scaled(now, 1 / double(picks.size())), Target::queue, queue, customer, origin));
  }
  return all;
}

Outcomes Rules::split(Outcome now, int fork, Customer task) const {
  const int number = now.state.families.empty() ? 0 : now.state.families.rbegin()->first + 1;
  now.state.families[number] = {fork, task.class_index};
  task.parents.push_back(number);
  Outcomes all{now};
  for (const Branch& branch : model_.forks[fork].to) {
    const Customer sent{branch.to_class.value_or(task.class_index), -1, task.parents};
    for (int left = branch.tasks; left > 0; --left)
      all = then(all, [&](const Outcome& next) { return send(next, branch.target, branch.index, sent, {}); });
  }
  return all;
}

Outcomes Rules::gather(Outcome now, int join, Customer task) const {
  if (task.parents.empty()) throw std::logic_error("a whole customer came to a join");
  Family& family = now.state.families.at(task.parents.back());
  if (family.has_left) return {now};
  std::vector<Customer>& waiting = now.state.places[join_place(join)];
  waiting.push_back(task);
  const auto is_sibling = [&](const Customer& other) { return other.parents == task.parents; };
  const Join& rule = model_.joins[join];
  std::vector<int> missing = rule.class_quorum;
  int needed = rule.quorum;
  if (needed == 0 && missing.empty()) {
    for (const Branch& branch : model_.forks[family.fork].to) needed += branch.tasks;
  }
  for (const Customer& other : waiting) {
    if (is_sibling(other)) --(missing.empty() ? needed : missing[other.class_index]);
  }
  if ((missing.empty() ? needed : std::ranges::max(missing)) > 0) return {now};
  std::erase_if(waiting, is_sibling);
  family.has_left = true;
  task.parents.pop_back();
  count(now, Tally::departure, join_place(join), task.class_index);
  return follow(now, rule.routes[task.class_index], task, {-1, 0, region_of(family.fork, Target::fork)});
}

Outcomes Rules::enter(Outcome now, int queue, const Customer& customer, Origin origin) const {
  const bool is_feedback = origin.queue == queue && origin.class_index == customer.class_index;
  leave(now, origin, is_feedback ? Tally::feedback : Tally::departure);
  return pass_border(now, Target::queue, queue, customer, origin.region);
}

Outcomes Rules::pass_border(Outcome now, Target target, int index, Customer customer, int from_region) const {
  const int r = region_of(index, target);
  if (r < 0 || r == from_region)
    return target == Target::fork ? split(now, index, customer) : admit(now, index, customer);
  const Region& region = model_.regions[r];
  std::vector<Customer>& outside = now.state.places[region_place(r)];
  const bool has_rival = region.capacity == unlimited
                             ? std::ranges::count(outside, customer.class_index, &Customer::class_index) > 0
                             : next_to_enter(now.state, r) >= 0;
  if (!has_rival && has_room(now.state, region, customer.class_index)) {
    count(now, Tally::departure, region_place(r), customer.class_index);
    return pass_border(now, target, index, customer, r);
  }
  if (terms_in(region, customer.class_index).when_full.value_or(region.when_full) == WhenRegionFull::queue &&
      std::ssize(outside) < region.waiting_room) {
    customer.bound_to = target;
    customer.bound_for = index;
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
  if (service.instant)
    return follow(now, service.routes, customer, {queue, customer.class_index, region_of(queue)});
  now.state.places[queue].push_back({customer.class_index, -1, customer.parents});
  now.state.places[queue].back().marked = customer.marked;
  if (discipline(queue) != Discipline::sharing) return {now};
  return begin_service(now, queue, int(now.state.places[queue].size()) - 1);
}

Outcomes Rules::turn_away(Outcome now, Target target, int index, const Customer& customer,
                          Origin origin) const {
  const WhenFull rule =
      target == Target::router ? model_.routers[index].when_full : model_.queues[index].when_full;
  if (rule == WhenFull::overfill && origin.queue >= 0) {
    if (origin.queue == index) {
      leave(now, origin, origin.class_index == customer.class_index ? Tally::feedback : Tally::departure);
    } else {
      count(now, Tally::departure, origin.queue, origin.class_index);
      now.state.debts.push_back({origin.queue, index});
    }
    now.state.places[index].push_back(customer);
    return {now};
  }
  if (!customer.parents.empty()) throw std::logic_error("a task found no room");
  if (is_open(customer.class_index) && (rule == WhenFull::drop || origin.queue < 0)) {
    leave(now, origin);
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
  place.insert(place.begin(), {.class_index = origin.class_index, .marked = customer.marked});
  return begin_service(now, origin.queue, 0);
}

}  // namespace exactq::test::plain
