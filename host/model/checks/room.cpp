#include <algorithm>
#include <span>

#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

/// The used stops at some queues.
std::vector<int> stops_at(const Stops& stops, std::span<const int> queues) {
  std::vector<int> found;
  for (const int k : queues) {
    for (int c = 0; c < class_count(stops.model); ++c) {
      const int s = stops.find(Target::queue, k, c);
      if (s >= 0 && stops[s].is_used) found.push_back(s);
    }
  }
  return found;
}

/// Whether more than `capacity` customers and tasks can want to be at the queues at once.
bool can_overfill(const Stops& stops, std::span<const int> queues, int capacity) {
  if (capacity == unlimited) return false;
  // By group, what one customer brings: itself, or its tasks.
  std::vector<std::int64_t> whole(stops.groups.size());
  std::vector<std::int64_t> tasks(stops.groups.size());
  for (const int s : stops_at(stops, queues)) {
    if (!stops.is_bounded(s)) return true;
    const int group = stops.groups[stops[s].class_index];
    if (stops[s].fork < 0) whole[group] = 1;
    if (stops[s].fork >= 0) tasks[group] += stops[s].tasks;
  }
  std::int64_t most = 0;
  for (std::size_t group = 0; group < whole.size(); ++group)
    most += stops.populations[group] * std::max(whole[group], tasks[group]);
  return most > capacity;
}

class RoomChecks {
 public:
  RoomChecks(const Stops& stops, const std::vector<bool>& fillable)
      : stops_(stops), model_(stops.model), fillable_(fillable), queue_stops_(stops.groups.size()) {}

  void run() {
    for (int s = 1; s < stops_.size(); ++s) {
      const Stop& stop = stops_[s];
      if (stop.is_used) check_region_of(s);
      if (stop.target == Target::queue) ++queue_stops_[stops_.groups[stop.class_index]];
      if (!stop.is_used || !can_turn_away(stop)) continue;
      for (const int from : stops_.paths.previous(s)) {
        if (!stops_[from].is_used) continue;
        if (stops_[from].target != Target::router) {
          check_sender(from, s);
        } else if (!model_.routers[stops_[from].index].skips_full) {
          check_blind_router(from, s);
        }
      }
    }
    for (int k = 0; k < std::ssize(model_.queues); ++k) {
      if (fillable_[k]) check_not_clogged(model_.queues[k], std::span(&k, 1));
    }
    for (const Region& region : model_.regions) {
      if (region.terms.empty() && region.forks.empty() &&
          !can_overfill(stops_, region.queues, region.capacity))
        continue;
      for (const int s : stops_at(stops_, region.queues)) {
        if (stops_[s].enters_region) check_region_entry(region, s);
      }
      check_not_clogged(region, region.queues);
    }
    check_one_way_to_wait();
    check_returns_to_overfilled();
  }

 private:
  [[nodiscard]] bool can_turn_away(const Stop& stop) const {
    if (stop.target != Target::router) return stop.target == Target::queue && fillable_[stop.index];
    const Router& router = model_.routers[stop.index];
    return router.skips_full &&
           std::ranges::count_if(router.to, [&](int k) { return fillable_[k]; }) >= queues_considered(router);
  }

  void check_blind_router(int router, int s) const {
    if (model_.queues[stops_[s].index].when_full == WhenFull::wait) {
      refuse(
          stops_.place(router, "skips"),
          "{} may pick {} when it is full, and a customer cannot then wait for it; remove `skips`, or give "
          "the queue another `when_full`",
          stops_.name(router), stops_.name(s));
    }
    for (const int from : stops_.paths.previous(router)) {
      if (stops_[from].is_used) check_sender(from, s);
    }
  }

  void check_overfiller(int from, int s) const {
    if (stops_[s].enters_region) {
      refuse(
          stops_.place(s, "when_full"),
          "customers come to {} from outside its region, and so cannot overfill it; use another `when_full`",
          stops_.name(s));
    }
    if (stops_.serves(from) && keeps_servers(model_, model_.queues[stops_[from].index])) {
      const Queue& sender = model_.queues[stops_[from].index];
      if (has_waiting_room(sender) || sender.service[stops_[from].class_index].patience == 0) return;
      refuse(stops_.place(from, "patience"), "{} has `patience` and no places beyond its servers; remove it",
             stops_.name(from));
    }
    refuse(
        stops_.place(from),
        "{} can be overfilled, and {} gives a customer no server of its own that could then be held; remove "
        "the capacity, or put a queue between them",
        stops_.name(s), stops_.name(from));
  }

  /// One who goes straight back frees a server, which lets a held one go although the length has not fallen.
  void check_returns_to_overfilled() const {
    for (int k = 0; k < std::ssize(model_.queues); ++k) {
      const Queue& queue = model_.queues[k];
      if (queue.when_full != WhenFull::overfill || queue.capacity == unlimited) continue;
      const auto sends = [&](const Queue& sender) { return sends_to(model_, sender, k); };
      if (!sends(queue) || std::ranges::count_if(model_.queues, sends) == 1) continue;
      refuse(stops_.locator.of(queue, "when_full"),
             "{} can be overfilled and routes to itself, which would leave its length without a bound; use "
             "when_full = \"wait\", or remove that route and lengthen the service",
             title_of(queue));
    }
  }

  void check_one_way_to_wait() const {
    const auto first_with = [&](WhenFull rule) {
      return std::ranges::find_if(model_.queues, [&](const Queue& queue) {
        return queue.when_full == rule && queue.capacity != unlimited;
      });
    };
    const auto overfilled = first_with(WhenFull::overfill);
    if (overfilled == model_.queues.end()) return;
    if (first_with(WhenFull::wait) == model_.queues.end() &&
        std::ranges::count(model_.routers, WhenFull::wait, &Router::when_full) == 0)
      return;
    refuse(stops_.locator.of(*overfilled, "when_full"),
           "{} has when_full = \"overfill\" and another table has \"wait\", which count the blocked in "
           "different places; use one of them throughout",
           title_of(*overfilled));
  }

  void check_region_of(int s) const {
    const int r = stops_.region_of(s);
    if (r < 0 || stops_[s].target == Target::join) return;
    const Region& region = model_.regions[r];
    if (stops_[s].target == Target::fork && stops_[s].enters_region) check_may_be_lost(region, s);
    for (int f = stops_[s].fork; f >= 0; f = stops_.outer_forks[f]) {
      if (stops_.fork_regions[f] != r) continue;
      refuse(stops_.locator.of(region, "forks"),
             "{} counts each customer of {} once, and would count its tasks again at {}; take that out of it",
             title_of(region), title_of(model_.forks[f]), stops_.name(s));
    }
  }

  void check_may_be_lost(const Region& region, int s) const {
    const Stop& stop = stops_[s];
    const bool waits = waits_outside(region, stop.class_index);
    if ((waits && region.waiting_room == unlimited) || (stop.fork < 0 && !stops_.is_closed(s))) return;
    const bool always_fits = !region.terms.empty() && region.capacity == unlimited &&
                             region.terms[stop.class_index].limit == unlimited;
    if (always_fits) return;
    refuse(stops_.locator.of(region, waits ? "waiting_room" : "when_full"),
           "{} would drop {} bound for {}; {}", title_of(region),
           stop.fork >= 0 ? "tasks of a fork" : "closed customers", stops_.name(s),
           waits ? "remove `waiting_room`" : "add when_full = \"queue\"");
  }

  /// `s` is a queue or router that can be full.
  void check_sender(int from, int s) const {
    const Stop& stop = stops_[s];
    const Router* router = stop.target == Target::router ? &model_.routers[stop.index] : nullptr;
    const WhenFull rule =
        when_full_for(model_, router != nullptr ? router->when_full : model_.queues[stop.index].when_full,
                      stop.class_index);
    const char* remedy = router != nullptr ? "remove the capacities of its queues" : "remove its capacity";
    if (rule == WhenFull::overfill) return check_overfiller(from, s);
    if (stop.fork >= 0) {
      refuse(stops_.place(s, router != nullptr ? "to" : "capacity"),
             "a task of {} can find {} full, and a task can be neither dropped nor blocked; {}",
             title_of(model_.forks[stop.fork]), stops_.name(s), remedy);
    }
    if (rule != WhenFull::drop && !stops_.serves(from)) {
      refuse(stops_.place(from),
             "{} can be full, and {} has no server on which a customer could then stay; {}{}, or put a queue "
             "between them",
             stops_.name(s), stops_.name(from), remedy, stops_.is_closed(s) ? "" : ", let it drop");
    }
    if (rule == WhenFull::wait && router != nullptr && queues_considered(*router) < std::ssize(router->to)) {
      refuse(stops_.place(s, "when_full"),
             "{} offers a customer only some of its queues, so it is unclear which the customer would wait "
             "for; use when_full = \"block\"",
             title_of(*router));
    }
  }

  void check_region_entry(const Region& region, int s) const {
    const Stop& stop = stops_[s];
    const Queue& queue = model_.queues[stop.index];
    check_may_be_lost(region, s);
    if (waits_outside(region, stop.class_index) && fillable_[stop.index] &&
        queue.capacity < region.capacity) {
      refuse(stops_.place(s, "capacity"),
             "a customer who has waited outside {} could then find {} full; remove its capacity, or raise it "
             "to {}",
             title_of(region), title_of(queue), region.capacity);
    }
  }

  /// Closed customers who never leave a queue or region must not take all of its places.
  template <typename Part>
  void check_not_clogged(const Part& part, std::span<const int> queues) const {
    const std::vector<int> here = stops_at(stops_, queues);
    std::vector<int> elsewhere = queue_stops_;
    for (const int s : here) {
      if (stops_.is_closed(s) && stops_[s].fork < 0) --elsewhere[stops_.groups[stops_[s].class_index]];
    }
    int residents = 0;
    for (std::size_t group = 0; group < elsewhere.size(); ++group)
      residents += elsewhere[group] == 0 ? stops_.populations[group] : 0;
    if (residents < part.capacity) return;
    refuse_unsteady(
        stops_.locator.of(part, "capacity"),
        "{} can deadlock: {} closed customers never leave it, and its capacity is {}, so the others never "
        "get in; raise the capacity",
        title_of(part), residents, part.capacity);
  }

  const Stops& stops_;
  const Model& model_;
  const std::vector<bool>& fillable_;
  std::vector<int> queue_stops_;  ///< By group, how many.
};

}  // namespace

std::vector<bool> find_fillable_queues(const Stops& stops) {
  const Model& model = stops.model;
  std::vector<bool> fillable(model.queues.size());
  for (int k = 0; k < std::ssize(model.queues); ++k) {
    const int capacity = model.queues[k].capacity;
    const bool region_fills_first =
        stops.regions[k] >= 0 && model.regions[stops.regions[k]].capacity < capacity;
    fillable[k] = !region_fills_first && can_overfill(stops, std::span(&k, 1), capacity);
  }
  return fillable;
}

void check_room(const Stops& stops, const std::vector<bool>& fillable) { RoomChecks(stops, fillable).run(); }

}  // namespace exactq
