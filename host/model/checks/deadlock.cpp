#include <algorithm>
#include <map>
#include <utility>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"

// A jam is a set of queues whose being full keeps the customers of another queue from ever leaving. Under
// "wait" or "overfill" a customer keeps to one destination, so each is a jam; under "block" it draws again,
// so the jam is all of them together. A deadlock is a set of queues that holds a jam for each of its members,
// and that the customers suffice to fill. Whoever waits outside a region or at a join holds no server, and so
// takes no part.

namespace exactq {
namespace {

class DeadlockSearch {
 public:
  DeadlockSearch(const Stops& stops, const std::vector<bool>& fillable)
      : stops_(stops),
        model_(stops.model),
        fillable_(fillable),
        queues_(model_.queues.size()),
        region_loads_(model_.regions.size()) {}

  void run() {
    const int queues = static_cast<int>(queues_.size());
    for (int k = 0; k < queues; ++k) {
      if (fillable_[k]) describe(k);
    }
    for (int k = 0; k < queues; ++k) {
      if (queues_[k].jams_left == 0) rule_out(k);
    }
    for (int k = 0; k < queues; ++k) {
      if (queues_[k].is_ruled_out) continue;
      search_from(k);
      rule_out(k);
    }
  }

 private:
  struct Jam {
    int victim;
    std::vector<int> queues;
    bool is_possible = true;
  };

  /// What it takes to fill some queues.
  struct Demand {
    std::int64_t closed_customers = 0;
    std::uint64_t groups = 0;  ///< A bit for each group that can supply them.
  };

  struct Candidate {
    Demand demand;
    std::vector<int> jams;     ///< Those that stop it.
    std::vector<int> part_of;  ///< Those that it belongs to.
    int jams_left = 0;
    bool is_ruled_out = false;
    int position = -1;  ///< In `members_`.
  };

  /// The jam being tried for the member at the same position, and the set as it was before.
  struct Choice {
    std::size_t tried;
    std::size_t members;
    Demand demand;
  };

  void spend(std::size_t steps, int k) {
    steps_ += steps;
    if (steps_ <= limits::deadlock_steps) return;
    refuse(
        stops_.locator.of(model_.queues[k], "when_full"),
        "queues block each other in too many ways around {} to rule out a deadlock; remove some capacities",
        title_of(model_.queues[k]));
  }

  void describe(int k) {
    const Queue& queue = model_.queues[k];
    std::vector<int> visitors;
    bool has_open_visitor = false;
    bool everyone_gives_up = has_waiting_room(queue);
    for (int c = 0; c < class_count(model_); ++c) {
      const int s = stops_.find(Target::queue, k, c);
      if (s < 0 || !stops_[s].is_used || (stops_.is_closed(s) && stops_.population(s) == 0)) continue;
      visitors.push_back(s);
      has_open_visitor |= !stops_.is_closed(s) || stops_[s].fork >= 0;
      everyone_gives_up &= queue.service[c].patience > 0;
      queues_[k].demand.groups |= std::uint64_t{1} << stops_.groups[c];
    }
    queues_[k].demand.closed_customers = queue.capacity;
    if (has_open_visitor) queues_[k].demand = {};
    if (everyone_gives_up) return;
    for (const int s : visitors) find_jams(k, s);
  }

  /// A router that may pick a full queue is no more than a route to each of its queues.
  [[nodiscard]] std::vector<int> destinations(int s) const {
    std::vector<int> found;
    for (const int next : stops_.paths.next(s)) {
      if (stops_[next].target == Target::router && !model_.routers[stops_[next].index].skips_full) {
        found.insert(found.end(), stops_.paths.next(next).begin(), stops_.paths.next(next).end());
      } else {
        found.push_back(next);
      }
    }
    return found;
  }

  void find_jams(int k, int first) {
    std::vector<int> all_blocking;
    bool has_other_way = false;
    // The classes that the customer can become without leaving.
    std::vector<int> selves{first};
    for (std::size_t at = 0; at < selves.size(); ++at) {
      for (const int next : destinations(selves[at])) {
        const Stop& stop = stops_[next];
        const bool is_router = stop.target == Target::router;
        if (!is_router && stop.target != Target::queue) {
          has_other_way = true;
          continue;
        }
        std::vector<int> targets = is_router ? model_.routers[stop.index].to : std::vector{stop.index};
        const WhenFull rule = when_full_for(
            model_, is_router ? model_.routers[stop.index].when_full : model_.queues[stop.index].when_full,
            stop.class_index);
        // A customer always finds room in the queue that it has just left.
        const bool may_return = std::erase(targets, k) > 0;
        if (const int self = stops_.find(Target::queue, k, stop.class_index);
            may_return && std::ranges::count(selves, self) == 0)
          selves.push_back(self);
        if (may_return || rule == WhenFull::block) {
          spend(is_router ? targets.size() : 0, k);
          all_blocking.insert(all_blocking.end(), targets.begin(), targets.end());
        } else {
          has_other_way = true;
          if (rule != WhenFull::drop && at == 0) add_jam(k, std::move(targets));
        }
      }
    }
    if (!has_other_way && !all_blocking.empty()) add_jam(k, std::move(all_blocking));
  }

  void add_jam(int victim, std::vector<int> queues) {
    std::ranges::sort(queues);
    queues.erase(std::unique(queues.begin(), queues.end()), queues.end());
    spend(queues.size(), victim);
    const int number = static_cast<int>(jams_.size());
    for (const int k : queues) queues_[k].part_of.push_back(number);
    queues_[victim].jams.push_back(number);
    ++queues_[victim].jams_left;
    has_only_paths_ &= queues.size() == 1;
    jams_.push_back({victim, std::move(queues)});
  }

  /// Also rules out the queues that only this one could have stopped.
  void rule_out(int first) {
    for (std::vector<int> pending{first}; !pending.empty();) {
      Candidate& queue = queues_[pending.back()];
      pending.pop_back();
      if (std::exchange(queue.is_ruled_out, true)) continue;
      for (const int number : queue.part_of) {
        Jam& jam = jams_[number];
        if (std::exchange(jam.is_possible, false) && --queues_[jam.victim].jams_left == 0)
          pending.push_back(jam.victim);
      }
    }
  }

  /// Adds a queue to the set, and says whether the set can still be filled.
  bool add_member(int k, Demand& demand) {
    if (queues_[k].position >= 0) return true;
    queues_[k].position = static_cast<int>(members_.size());
    members_.push_back(k);
    demand.closed_customers += queues_[k].demand.closed_customers;
    demand.groups |= queues_[k].demand.groups;
    if (const int r = stops_.regions[k]; r >= 0) {
      region_loads_[r] += model_.queues[k].capacity;
      if (region_loads_[r] > model_.regions[r].capacity) return false;
    }
    std::int64_t supply = 0;
    for (std::size_t group = 0; group < stops_.populations.size(); ++group) {
      if ((demand.groups >> group & 1) != 0) supply += stops_.populations[group];
    }
    return demand.closed_customers <= supply;
  }

  void keep_members(std::size_t count) {
    for (; members_.size() > count; members_.pop_back()) {
      const int k = members_.back();
      queues_[k].position = -1;
      if (stops_.regions[k] >= 0) region_loads_[stops_.regions[k]] -= model_.queues[k].capacity;
    }
  }

  /// Tries every jam for each member in turn, backtracking where the set cannot be filled.
  void search_from(int first) {
    // Where every set is a path, only the cheapest way to a queue needs to be followed further.
    const bool may_prune = has_only_paths_ && model_.regions.empty();
    std::map<std::pair<int, std::uint64_t>, std::int64_t> cheapest;
    std::vector<Choice> choices;
    if (Demand demand; add_member(first, demand)) choices.push_back({0, 1, demand});
    while (!choices.empty()) {
      Choice& choice = choices.back();
      keep_members(choice.members);
      const std::vector<int>& jams = queues_[members_[choices.size() - 1]].jams;
      if (choice.tried == jams.size()) {
        choices.pop_back();
        continue;
      }
      const Jam& jam = jams_[jams[choice.tried++]];
      spend(jam.is_possible ? jam.queues.size() : 1, first);
      Demand demand = choice.demand;
      if (!jam.is_possible || !std::ranges::all_of(jam.queues, [&](int k) { return add_member(k, demand); }))
        continue;
      if (choices.size() == members_.size()) refuse_cycle(choices, demand);
      if (may_prune) {
        const auto [known, is_new] =
            cheapest.try_emplace({members_.back(), demand.groups}, demand.closed_customers);
        if (!is_new && known->second <= demand.closed_customers) continue;
        known->second = demand.closed_customers;
      }
      choices.push_back({0, members_.size(), demand});
    }
    keep_members(0);
  }

  [[noreturn]] void refuse_cycle(const std::vector<Choice>& choices, const Demand& demand) const {
    const auto after = [&](int k) {
      return jams_[queues_[k].jams[choices[queues_[k].position].tried - 1]].queues.front();
    };
    int start = members_.front();
    for (std::vector<bool> seen(queues_.size()); !seen[start]; start = after(start)) seen[start] = true;
    std::vector<std::string> names;
    for (int k = start; names.empty() || k != start; k = after(k)) names.push_back(model_.queues[k].name);
    refuse_unsteady(stops_.locator.of(model_.queues[start], "when_full"),
                    "queues {} can deadlock: once full, each holds up the one before it for ever; {}",
                    list_in_quotes(names, 12),
                    demand.closed_customers > 0 ? "raise a capacity, or have fewer customers"
                                                : "remove a capacity, or let one of them drop");
  }

  const Stops& stops_;
  const Model& model_;
  const std::vector<bool>& fillable_;
  std::vector<Candidate> queues_;
  std::vector<Jam> jams_;
  std::vector<int> members_;
  std::vector<std::int64_t> region_loads_;
  bool has_only_paths_ = true;
  std::size_t steps_ = 0;
};

}  // namespace

void check_deadlock(const Stops& stops, const std::vector<bool>& fillable) {
  DeadlockSearch(stops, fillable).run();
}

}  // namespace exactq
