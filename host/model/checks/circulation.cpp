#include <algorithm>

#include "host/model/checks/stops.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/features.hpp"
#include "host/model/placement.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

/// Nothing says which customer a negative one removes, or which one "longest" serves, once they differ.
void check_basic_only_keys(const Model& model, const Locator& locator) {
  for (const Queue& queue : model.queues) {
    const auto fail = [&](std::string_view key, std::string_view what) {
      refuse(locator.of(queue, key),
             "{} has {}, which only a basic network can have, and {}; remove one of the two", title_of(queue),
             what, features_used(model).front().clause);
    };
    if (queue.negative_arrivals > 0) fail("negative_arrivals", "negative customers");
    if (std::ranges::any_of(queue.service.front().routes, &Route::negative))
      fail("negative_route", "negative customers");
    if (queue.discipline == Discipline::longest && queue.servers != unlimited)
      fail("discipline", "the discipline \"longest\"");
  }
}

/// Strikes out every stop from which time must pass; any that remain lie on or before a cycle.
void check_time_passes(const Stops& stops) {
  std::vector<int> ways_left(stops.size());
  std::vector<int> struck;
  for (int s = 0; s < stops.size(); ++s) {
    // One slow branch is enough to slow a fork.
    if (!stops.serves(s))
      ways_left[s] = stops[s].target == Target::fork ? 1 : static_cast<int>(stops.paths.next(s).size());
    if (ways_left[s] == 0) struck.push_back(s);
  }
  for (std::size_t at = 0; at < struck.size(); ++at) {
    for (const int from : stops.paths.previous(struck[at])) {
      if (--ways_left[from] == 0) struck.push_back(from);
    }
  }
  const auto remains = [&](int s) { return ways_left[s] > 0; };
  const auto after = [&](int s) { return *std::ranges::find_if(stops.paths.next(s), remains); };
  int s = 0;
  while (s < stops.size() && !remains(s)) ++s;
  if (s == stops.size()) return;
  for (std::vector<bool> seen(stops.size()); !seen[s]; s = after(s)) seen[s] = true;
  std::vector<std::string> names;
  for (int t = s; names.empty() || t != s; t = after(t))
    names.emplace_back(name_of(stops.model, stops[t].target, stops[t].index));
  refuse(stops.place(s),
         "customers can go round {} without any time passing; give a queue on that cycle a positive time, or "
         "change a route",
         list_in_quotes(names));
}

const char* router_remark(bool is_reached_in_a_crowd) {
  return is_reached_in_a_crowd ? " when alone, since a router then picks its first queue" : "";
}

void check_tasks_finish(const Stops& stops) {
  std::vector<int> whole;
  for (int s = 0; s < stops.size(); ++s) {
    if (stops[s].fork < 0) whole.push_back(s);
  }
  const std::vector<bool> finishes = stops.lone_paths.reaching(whole);
  for (int s = 1; s < stops.size(); ++s) {
    if (finishes[s] || !stops[s].is_used) continue;
    const Fork& fork = stops.model.forks[stops[s].fork];
    refuse(stops.place(s), "no path takes a task from {} to {}{}; add a route", stops.name(s),
           title_of(stops.model.joins[fork.join]), router_remark(stops.paths.reaching(whole)[s]));
  }
}

void check_open_classes(Model& model, const Stops& stops) {
  std::vector<bool> is_class_used(class_count(model));
  std::vector<bool> is_queue_used(model.queues.size());
  bool has_entry = stops[0].is_entry;
  const std::vector<bool> leaves = stops.lone_paths.reaching({0});
  for (int s = 1; s < stops.size(); ++s) {
    if (!stops[s].is_used) continue;
    has_entry |= stops[s].is_entry;
    is_class_used[stops[s].class_index] = true;
    if (stops[s].target == Target::queue) is_queue_used[stops[s].index] = true;
    if (stops.is_closed(s) || leaves[s]) continue;
    refuse(stops.place(s), "a customer at {} has no way out of the network{}; give it a route to `exit`",
           stops.name(s), router_remark(stops.paths.reaching({0})[s]));
  }
  if (!has_entry && model.classes.empty() && !model.customers) {
    refuse(stops.locator.of(model.queues.front(), "arrivals"),
           "no customer ever arrives; add `arrivals` or a [[source]] for an open network, or put `customers` "
           "at the top of the file for a closed one");
  }
  if (!has_entry && !model.classes.empty() && std::ranges::all_of(model.classes, &CustomerClass::open)) {
    refuse(stops.locator.of(model.classes.front(), "name"),
           "no customer ever arrives; give {} `arrivals` at a queue, a [[source]] or `customers`",
           title_of(model.classes.front()));
  }
  for (int c = 0; c < std::ssize(model.classes); ++c) {
    const CustomerClass& each = model.classes[c];
    if (is_class_used[c]) continue;
    if (!each.open)
      refuse(stops.locator.of(each, "name"), "{} visits no queue; give it a route at a queue, or remove it",
             title_of(each));
    add_warning(model.warnings, fmt::format("{}: no customer of {} ever comes to a queue",
                                            where(model, each.line), title_of(each)));
  }
  for (std::size_t k = 0; k < model.queues.size(); ++k) {
    if (is_queue_used[k]) continue;
    add_warning(model.warnings, fmt::format("{}: no customer reaches {}, so it is always empty",
                                            where(model, model.queues[k].line), title_of(model.queues[k])));
  }
}

/// A stop that all of `members` reach, if there is one: the last from which a backward search must restart.
int likely_meeting_point(const Graph& graph, const std::vector<int>& members, int stops) {
  std::vector<bool> seen(stops);
  int last = members.front();
  for (const int member : members) {
    if (seen[member]) continue;
    last = member;
    seen[member] = true;
    for (std::vector<int> pending{member}; !pending.empty();) {
      const int s = pending.back();
      pending.pop_back();
      for (const int from : graph.previous(s)) {
        if (!seen[from]) pending.push_back(from);
        seen[from] = true;
      }
    }
  }
  return last;
}

/// Otherwise the law would depend on where the customers start.
void check_closed_groups(const Stops& stops) {
  std::vector<std::vector<int>> members(stops.groups.size());
  for (int s = 1; s < stops.size(); ++s) {
    if (stops.is_closed(s)) members[stops.groups[stops[s].class_index]].push_back(s);
  }
  for (const std::vector<int>& group : members) {
    if (group.empty()) continue;
    const int first = group.front();
    const int meeting = likely_meeting_point(stops.lone_paths, group, stops.size());
    const std::vector<bool> reached = stops.paths.reached_from({first});
    const std::vector<bool> returning = stops.paths.reaching({first});
    const std::vector<bool> meets = stops.lone_paths.reaching({meeting});
    const auto fail = [&](int blamed, int from, int to, bool is_routers_doing) {
      refuse(stops.place(blamed),
             "no path takes a customer from {} to {}{}, and the queues of closed customers must all reach "
             "each other; add a route, or remove the queue",
             stops.name(from), stops.name(to), router_remark(is_routers_doing));
    };
    for (const int s : group) {
      if (!reached[s]) fail(s, first, s, false);
      if (!returning[s]) fail(s, s, first, false);
    }
    for (const int s : group) {
      if (!meets[s]) fail(s, s, meeting, true);
    }
  }
}

}  // namespace

void check_general_topology(Model& model, const Locator& locator) {
  check_basic_only_keys(model, locator);
  const Stops stops(model, locator);
  check_time_passes(stops);
  check_tasks_finish(stops);
  check_open_classes(model, stops);
  check_closed_groups(stops);
  const std::vector<bool> fillable = find_fillable_queues(stops);
  check_room(stops, fillable);
  starting_places(stops);
  check_deadlock(stops, fillable);
}

}  // namespace exactq
