#include <algorithm>
#include <cstdint>

#include "host/model/checks/graph.hpp"
#include "host/model/checks/validation.hpp"
#include "host/model/features.hpp"
#include "host/model/text/messages.hpp"

namespace exactq {
namespace {

/// The queues that a class visits must all reach each other, or the law would depend on the start.
void check_class_circulates(const Model& model, std::size_t c, const Locator& locator) {
  const std::string class_name = model.classes.empty() ? "" : model.classes[c].name;
  const std::string who = class_name.empty() ? "customers" : "class " + in_quotes(class_name);
  Graph graph(model.queues.size());
  std::vector<int> visited;
  for (int k = 0; k < std::ssize(model.queues); ++k) {
    const Queue& queue = model.queues[k];
    if (!queue.service[c].routes.empty()) visited.push_back(k);
    for (const Route& route : queue.service[c].routes) {
      const Queue& target = model.queues[route.index];
      if (target.service[c].routes.empty()) {
        refuse(locator.of(queue, "route", class_name),
               "queue {0} sends {1} to {2}, which has no route for that class; give {2} one",
               in_quotes(queue.name), who, in_quotes(target.name));
      }
      graph.link(k, route.index);
    }
  }
  if (visited.empty()) {
    refuse(locator.of(model.classes[c], "name"),
           "{} visits no queue; give it a route at a queue, or remove it", who);
  }
  const int first = visited.front();
  const std::vector<bool> reached = graph.reached_from({first});
  const std::vector<bool> returning = graph.reaching({first});
  for (const int k : visited) {
    if (reached[k] && returning[k]) continue;
    const Queue& from = model.queues[reached[k] ? k : first];
    const Queue& to = model.queues[reached[k] ? first : k];
    refuse(locator.of(model.queues[k], "route", class_name),
           "no path takes {} from queue {} to {}, and in a closed network all queues must reach each other; "
           "add a route, or remove the queue",
           who, in_quotes(from.name), in_quotes(to.name));
  }
}

/// How many customers of class `c` a queue keeps for ever, because another class never leaves it.
int customers_starved(const Model& model, int k, int c) {
  const Queue& queue = model.queues[k];
  const bool is_ranked =
      queue.discipline == Discipline::priority || queue.discipline == Discipline::head_of_line;
  if (queue.servers == unlimited || !(is_ranked || queue.discipline == Discipline::longest)) return 0;
  int ahead = 0;
  int starved = 0;
  for (const int other : queue.priority) {
    if (is_ranked && (other == c || (!queue.ranks.empty() && queue.ranks[other] == queue.ranks[c]))) break;
    const std::vector<Route>& routes = queue.service[other].routes;
    const bool stays = routes.size() == 1 && routes[0].target == Target::queue && routes[0].index == k &&
                       !routes[0].to_class;
    if (other == c || !stays) continue;
    ahead += model.classes[other].customers;
    starved = std::max(starved, model.classes[other].customers - 1);
  }
  if (is_ranked) return ahead >= queue.servers ? unlimited : 0;
  return starved;
}

/// If a class can starve at two queues, the starting state decides at which, so the network has no
/// single steady state.
void check_starvation(Model& model, int c) {
  const CustomerClass& victim = model.classes[c];
  if (victim.customers == 0) return;
  std::vector<std::string> traps;
  std::string place;
  std::int64_t starved = 0;
  for (int k = 0; k < std::ssize(model.queues); ++k) {
    const Queue& queue = model.queues[k];
    const int here = queue.service[c].routes.empty() ? 0 : customers_starved(model, k, c);
    if (here == 0) continue;
    if (traps.empty()) place = where(model, queue.line);
    traps.push_back(queue.name);
    starved += here;
  }
  if (traps.empty()) return;
  const std::string cause =
      fmt::format("customers of class {} wait for ever at {}, behind a class that never leaves",
                  in_quotes(victim.name), list_in_quotes(traps));
  if (traps.size() > 1 && victim.customers < starved) {
    refuse_unsteady(
        place, "{}, so the network has no single steady state; use discipline = \"sharing\" there", cause);
  }
  add_warning(model.warnings, place + ": " + cause);
}

/// Checks that an open network can empty from every state, which rules out deadlock too.
///
/// It can if and only if a lone customer can leave from every queue: the customer nearest to a way out
/// always finds the next queue on its path empty. A router sends a lone customer to its first queue.
/// Graph nodes are the queues, then the routers.
class OpenTopology {
 public:
  OpenTopology(Model& model, const Locator& locator)
      : model_(model),
        locator_(locator),
        queues_(static_cast<int>(model.queues.size())),
        lone_paths_(model.queues.size() + model.routers.size()),
        all_paths_(lone_paths_) {
    for (int k = 0; k < queues_; ++k) {
      if (model.queues[k].arrivals > 0) entries_.push_back(k);
      for (const Route& route : routes(k)) {
        if (leaves(route)) continue;
        lone_paths_.link(k, node_of(route));
        all_paths_.link(k, node_of(route));
      }
    }
    for (int r = 0; r < std::ssize(model.routers); ++r) {
      const Router& router = model.routers[r];
      if (router.arrivals > 0) entries_.push_back(queues_ + r);
      lone_paths_.link(queues_ + r, router.to.front());
      for (const int k : router.to) all_paths_.link(queues_ + r, k);
    }
  }

  void check() {
    if (entries_.empty()) {
      refuse(locator_.of(model_.queues.front(), "arrivals"),
             "no customer ever arrives; give `arrivals` to a queue such as {} for an open network, or put "
             "`customers` at the top of the file for a closed one",
             in_quotes(model_.queues.front().name));
    }
    const std::vector<int> outlets = find_outlets();
    const std::vector<bool> empties = lone_paths_.reaching(outlets);
    for (int k = 0; k < queues_; ++k) {
      if (!empties[k]) refuse_trap(k, outlets);
    }
    const std::vector<bool> fed = all_paths_.reached_from(entries_);
    for (int k = 0; k < queues_; ++k) {
      if (fed[k]) continue;
      const Queue& queue = model_.queues[k];
      add_warning(model_.warnings, fmt::format("{}: no customer reaches queue {}, so it is always empty",
                                               where(model_, queue.line), in_quotes(queue.name)));
    }
  }

 private:
  [[nodiscard]] const std::vector<Route>& routes(int k) const { return model_.queues[k].service[0].routes; }
  static bool leaves(const Route& route) { return route.negative || route.target == Target::exit; }
  [[nodiscard]] int node_of(const Route& route) const {
    return route.target == Target::router ? queues_ + route.index : route.index;
  }

  /// The queues that a customer can leave the network from, on its own or removed by a negative one.
  [[nodiscard]] std::vector<int> find_outlets() const {
    const std::vector<bool> fed = lone_paths_.reached_from(entries_);
    std::vector<int> outlets;
    for (int k = 0; k < queues_; ++k) {
      if (model_.queues[k].negative_arrivals > 0 || std::ranges::any_of(routes(k), leaves))
        outlets.push_back(k);
      for (const Route& route : routes(k)) {
        if (route.negative && fed[k]) outlets.push_back(route.index);
      }
    }
    return outlets;
  }

  /// The queues that, once all full, hold each other's customers for ever.
  [[nodiscard]] std::vector<int> find_deadlock(std::vector<int> releasing) const {
    for (int k = 0; k < queues_; ++k) {
      const auto drops = [&](const Route& route) {
        if (route.target == Target::router) return model_.routers[route.index].when_full == WhenFull::drop;
        return !leaves(route) && route.index != k && model_.queues[route.index].when_full == WhenFull::drop;
      };
      if (model_.queues[k].capacity == unlimited || std::ranges::any_of(routes(k), drops))
        releasing.push_back(k);
    }
    const std::vector<bool> released = all_paths_.reaching(releasing);
    std::vector<int> locked;
    for (int k = 0; k < queues_; ++k) {
      if (!released[k]) locked.push_back(k);
    }
    return locked;
  }

  [[noreturn]] void refuse_trap(int trapped, const std::vector<int>& outlets) const {
    if (const std::vector<int> locked = find_deadlock(outlets); locked.size() > 1) {
      std::vector<std::string> names;
      names.reserve(locked.size());
      for (const int k : locked) names.push_back(model_.queues[k].name);
      refuse_unsteady(
          locator_.of(model_.queues[locked.front()], "route"),
          "queues {} can deadlock: once full, they block each other for ever; give them a route to `exit`",
          list_in_quotes(names));
    }
    const Queue& queue = model_.queues[trapped];
    refuse_unsteady(locator_.of(queue, "route"),
                    "queue {} has no way out of the network{}; give it a route to `exit`",
                    in_quotes(queue.name),
                    all_paths_.reaching(outlets)[trapped]
                        ? " for its last customer, whom a router always sends to its first queue"
                        : "");
  }

  Model& model_;
  const Locator& locator_;
  int queues_;
  Graph lone_paths_;
  Graph all_paths_;
  std::vector<int> entries_;
};

}  // namespace

void check_topology(Model& model, const Locator& locator) {
  if (needs_general_chain(model)) {
    check_general_topology(model, locator);
  } else if (model.kind() == NetworkKind::open) {
    OpenTopology(model, locator).check();
  } else {
    for (std::size_t c = 0; c < model.queues.front().service.size(); ++c)
      check_class_circulates(model, c, locator);
  }
  for (int c = 0; c < std::ssize(model.classes); ++c) check_starvation(model, c);
}

}  // namespace exactq
