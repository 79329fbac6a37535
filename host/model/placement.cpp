#include "host/model/placement.hpp"

#include <algorithm>

#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

class Placer {
 public:
  explicit Placer(const Stops& stops) : stops_(stops), model_(stops.model), members_(stops.groups.size()) {
    for (const Queue& queue : model_.queues) queue_room_.push_back(queue.capacity);
    for (const Region& region : model_.regions) region_room_.push_back(region.capacity);
    for (int c = 0; c < class_count(model_); ++c) unplaced_.push_back(customers_of(model_, c));
    for (int s = 1; s < stops.size(); ++s) {
      if (stops.is_closed(s) && stops[s].fork < 0) members_[stops.groups[stops[s].class_index]].push_back(s);
    }
  }

  std::vector<StartingPlace> place() {
    for (int c = 0; c < class_count(model_); ++c) {
      if (!model_.classes.empty() && model_.classes[c].start) fill_start(c);
      for (const int s : members_of(c)) {
        if (stops_[s].class_index == c) fill(c, s);
      }
    }
    for (int c = 0; c < class_count(model_); ++c) {
      for (const int s : members_of(c)) fill(c, s);
    }
    for (int c = 0; c < class_count(model_); ++c) {
      if (unplaced_[c] > 0) place_rest(c);
    }
    return std::move(placements_);
  }

 private:
  [[nodiscard]] const std::vector<int>& members_of(int c) const { return members_[stops_.groups[c]]; }

  void fill_start(int c) {
    const CustomerClass& each = model_.classes[c];
    const int s = stops_.find(Target::queue, *each.start, c);
    if (stops_[s].fork >= 0) {
      refuse(stops_.locator.of(each, "start"),
             "{} starts inside {}, where there are only tasks; name a queue outside it, or none",
             title_of(each), title_of(model_.forks[stops_[s].fork]));
    }
    fill(c, s);
  }

  void fill(int c, int s) {
    if (!stops_.serves(s)) return;
    const int k = stops_[s].index;
    const int r = stops_.regions[k];
    const int customers = std::min({unplaced_[c], queue_room_[k], r >= 0 ? region_room_[r] : unlimited});
    if (customers == 0) return;
    placements_.push_back({Target::queue, k, stops_[s].class_index, customers});
    unplaced_[c] -= customers;
    queue_room_[k] -= customers;
    if (r >= 0) region_room_[r] -= customers;
  }

  void place_rest(int c) {
    for (const int s : members_of(c)) {
      const Stop& stop = stops_[s];
      const bool can_wait = stop.target == Target::queue && stop.enters_region &&
                            region_room_[stops_.regions[stop.index]] == 0 &&
                            waits_outside(model_.regions[stops_.regions[stop.index]], stop.class_index);
      if (stop.target != Target::fork && !can_wait) continue;
      placements_.push_back({stop.target, stop.index, stop.class_index, unplaced_[c], can_wait});
      return;
    }
    if (model_.classes.empty()) {
      refuse(stops_.locator.of_top("customers"),
             "there is no room for {} of the {} customers; lower `customers` or raise a capacity",
             unplaced_[c], customers_of(model_, c));
    }
    refuse(stops_.locator.of(model_.classes[c], "customers"),
           "there is no room for {} of the {} customers of {}; lower `customers`, raise a capacity, or give "
           "an earlier class another `start`",
           unplaced_[c], customers_of(model_, c), title_of(model_.classes[c]));
  }

  const Stops& stops_;
  const Model& model_;
  std::vector<std::vector<int>> members_;  ///< By group, the stops of its whole customers.
  std::vector<int> queue_room_;
  std::vector<int> region_room_;
  std::vector<int> unplaced_;  ///< By class.
  std::vector<StartingPlace> placements_;
};

}  // namespace

std::vector<StartingPlace> starting_places(const Stops& stops) { return Placer(stops).place(); }

std::vector<StartingPlace> starting_places(const Model& model) {
  const Locator locator(model);
  return starting_places(Stops(model, locator));
}

}  // namespace exactq
