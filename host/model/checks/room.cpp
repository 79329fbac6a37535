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
    if (!stops.is_closed(s)) return true;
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
      if (stop.target == Target::queue) ++queue_stops_[stops_.groups[stop.class_index]];
      if (!stop.is_used || !can_turn_away(stop)) continue;
      for (const int from : stops_.paths.previous(s)) {
        if (stops_[from].is_used && stops_[from].target != Target::router) check_sender(from, s);
      }
    }
    for (int k = 0; k < std::ssize(model_.queues); ++k) {
      if (fillable_[k]) check_not_clogged(model_.queues[k], std::span(&k, 1));
    }
    for (const Region& region : model_.regions) {
      if (!can_overfill(stops_, region.queues, region.capacity)) continue;
      for (const int s : stops_at(stops_, region.queues)) {
        if (stops_[s].enters_region) check_region_entry(region, s);
      }
      check_not_clogged(region, region.queues);
    }
  }

 private:
  [[nodiscard]] bool can_turn_away(const Stop& stop) const {
    if (stop.target != Target::router) return stop.target == Target::queue && fillable_[stop.index];
    const Router& router = model_.routers[stop.index];
    return std::ranges::count_if(router.to, [&](int k) { return fillable_[k]; }) >= queues_considered(router);
  }

  /// `s` is a queue or router that can be full.
  void check_sender(int from, int s) const {
    const Stop& stop = stops_[s];
    const Router* router = stop.target == Target::router ? &model_.routers[stop.index] : nullptr;
    const WhenFull rule =
        when_full_for(model_, router != nullptr ? router->when_full : model_.queues[stop.index].when_full,
                      stop.class_index);
    const char* remedy = router != nullptr ? "remove the capacities of its queues" : "remove its capacity";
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
    if (region.when_full == WhenRegionFull::drop && (stop.fork >= 0 || stops_.is_closed(s))) {
      refuse(stops_.locator.of(region, "when_full"),
             "{} would drop {} bound for {}; add when_full = \"queue\"", title_of(region),
             stop.fork >= 0 ? "tasks of a fork" : "closed customers", stops_.name(s));
    }
    if (region.when_full == WhenRegionFull::queue && fillable_[stop.index] &&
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
