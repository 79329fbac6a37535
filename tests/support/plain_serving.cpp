// The part of plain::Rules that decides who is in service.
#include <algorithm>
#include <map>
#include <numeric>

#include "tests/support/plain_rules.hpp"

namespace exactq::test::plain {

/// A delay station shares more servers than it has customers.
Discipline Rules::discipline(int queue) const {
  const Queue& station = model_.queues[queue];
  if (station.servers == unlimited) return Discipline::sharing;
  return model_.classes.empty() && station.discipline == Discipline::priority ? Discipline::fcfs
                                                                              : station.discipline;
}

int Rules::free_servers(const Snapshot& state, int queue) const {
  return model_.queues[queue].servers - int(std::ranges::count(state.blocked, queue, &Blocked::queue)) -
         int(std::ranges::count(state.debts, queue, &Debt::queue));
}

/// Positions, by priority where the discipline heeds it, and then by arrival.
std::vector<int> Rules::by_urgency(const Snapshot& state, int queue) const {
  const std::vector<Customer>& here = state.places[queue];
  std::vector<int> order(here.size());
  std::iota(order.begin(), order.end(), 0);
  if (discipline(queue) != Discipline::priority && discipline(queue) != Discipline::head_of_line)
    return order;
  const std::vector<int>& priority = model_.queues[queue].priority;
  const std::vector<int>& ranks = model_.queues[queue].ranks;
  std::ranges::stable_sort(order, {}, [&](int i) {
    const int c = here[i].class_index;
    return ranks.empty() ? int(std::ranges::find(priority, c) - priority.begin()) : ranks[c];
  });
  return order;
}

/// By position; negative for those who are not in service.
std::vector<double> Rules::server_shares(const Snapshot& state, int queue) const {
  const std::vector<Customer>& here = state.places[queue];
  const auto weight = [&](const Customer& customer) {
    const auto alike = std::ranges::count(here, customer.class_index, &Customer::class_index);
    return model_.queues[queue].service[customer.class_index].weight /
           double(model_.queues[queue].shares_by_class ? alike : 1);
  };
  double weights = 0;
  for (const Customer& customer : here) weights += weight(customer);
  const int busy = std::min(free_servers(state, queue), int(here.size()));
  std::vector<double> shares(here.size());
  int rank = 0;
  for (const int i : by_urgency(state, queue)) {
    const bool is_served = discipline(queue) == Discipline::priority ? rank++ < busy : here[i].phase >= 0;
    shares[i] = discipline(queue) == Discipline::sharing ? busy * weight(here[i]) / weights
                : is_served                              ? 1
                                                         : -1;
  }
  return shares;
}

/// The positions from which the next to begin service is drawn.
std::vector<int> Rules::next_to_start(const Snapshot& state, int queue) const {
  const std::vector<Customer>& here = state.places[queue];
  const Discipline order = discipline(queue);
  std::vector<int> waiting = by_urgency(state, queue);
  if (order == Discipline::priority && std::ssize(waiting) > free_servers(state, queue))
    waiting.resize(free_servers(state, queue));
  const auto begun = std::erase_if(waiting, [&](int i) { return here[i].phase >= 0; });
  if (waiting.empty() || (order != Discipline::sharing && int(begun) >= free_servers(state, queue)))
    return {};
  if (order == Discipline::random) return waiting;
  return {order == Discipline::lcfs ? waiting.back() : waiting.front()};
}

Outcomes Rules::begin_service(const Outcome& now, int queue, int position) const {
  const int c = now.state.places[queue][position].class_index;
  const std::vector<double>& start = laws_[queue][c].start;
  const std::vector<double>& factors = model_.queues[queue].service[c].start_speed;
  Outcomes all;
  for (int phase = 0; phase < std::ssize(start); ++phase) {
    if (start[phase] == 0) continue;
    Customer& served = all.emplace_back(scaled(now, start[phase])).state.places[queue][position];
    served.phase = phase;
    if (!factors.empty()) served.pace = factors[std::min(length(now.state, queue), int(factors.size())) - 1];
  }
  return all;
}

/// Does all that takes no time: first releases, then admissions to regions, then starts of service.
Outcomes Rules::settle(Outcome now) const {
  const auto again = [&](const Outcome& next) { return settle(next); };
  Snapshot& state = now.state;
  for (auto at = state.blocked.begin(); at != state.blocked.end(); ++at) {
    const Blocked first = *at;  // NOLINT(performance-unnecessary-copy-initialization): it is erased below.
    const std::vector<int> wanted =
        first.target == Target::router ? model_.routers[first.index].to : std::vector{first.index};
    if (std::ranges::none_of(wanted, [&](int queue) { return has_room(state, queue); })) continue;
    state.blocked.erase(at);
    const Origin origin{first.queue, first.served_class, region_of(first.queue)};
    return then(send(now, first.target, first.index, first.customer, origin), again);
  }
  for (int r = 0; r < std::ssize(model_.regions); ++r) {
    std::vector<Customer>& outside = state.places[region_place(r)];
    const int next = next_to_enter(state, r);
    if (next < 0) continue;
    const Customer first = outside[next];
    outside.erase(outside.begin() + next);
    count(now, Tally::departure, region_place(r), first.class_index);
    return then(pass_border(now, first.bound_to, first.bound_for, {first.class_index, -1, first.parents}, r),
                again);
  }
  for (int queue = 0; queue < std::ssize(model_.queues); ++queue) {
    const std::vector<int> candidates = next_to_start(state, queue);
    Outcomes begun;
    for (const int position : candidates)
      append(begun, begin_service(scaled(now, 1 / double(candidates.size())), queue, position));
    if (!begun.empty()) return then(begun, again);
  }
  forget_needless_order(state);
  return {std::move(now)};
}

/// Makes states that behave alike equal, or at least finitely many.
void Rules::forget_needless_order(Snapshot& state) const {
  std::map<int, int> numbers;
  for (int k = 0; k < std::ssize(state.places); ++k) {
    std::vector<Customer>& here = state.places[k];
    const auto sort_up_to = [&](auto end) {
      std::stable_sort(here.begin(), end, [&](Customer a, Customer b) {
        for (Customer* each : {&a, &b}) {
          for (int& parent : each->parents) parent = numbers.contains(parent) ? numbers[parent] : unlimited;
        }
        return a < b;
      });
    };
    if (k < join_place(0) && discipline(k) != Discipline::sharing && discipline(k) != Discipline::random) {
      std::vector<Customer> ranked;
      for (const int i : by_urgency(state, k)) ranked.push_back(here[i]);
      here = ranked;
      if (discipline(k) != Discipline::priority)
        sort_up_to(
            std::stable_partition(here.begin(), here.end(), [](const Customer& c) { return c.phase >= 0; }));
    } else if (k < region_place(0)) {
      sort_up_to(here.end());
    }
    for (Customer& customer : here) {
      for (int& parent : customer.parents)
        parent = numbers.emplace(parent, int(numbers.size())).first->second;
    }
  }
  std::map<int, Family> families;
  for (const auto& [old, number] : numbers) families[number] = state.families.at(old);
  state.families = families;
  std::ranges::stable_sort(state.debts, {}, &Debt::creditor);
}

}  // namespace exactq::test::plain
