#include <algorithm>
#include <utility>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"

namespace exactq {

/// Follows the tasks of each fork to its join, stepping over the forks nested in it. Routes depend only on
/// the class, so a stop that leads the tasks of one fork to their join can serve nobody else.
class ForkTracer {
 public:
  explicit ForkTracer(Stops& stops)
      : stops_(stops),
        all_(stops.stops_),
        model_(stops.model),
        walks_(stops.size(), -1),
        branches_(stops.size()),
        parents_(model_.forks.size(), unknown),
        forks_by_join_(model_.joins.size()),
        starts_(model_.forks.size()) {}

  void trace() {
    for (int s = 1; s < stops_.size(); ++s) {
      if (all_[s].target == Target::fork) starts_[all_[s].index].push_back(s);
    }
    for (int f = 0; f < std::ssize(model_.forks); ++f) {
      forks_by_join_[model_.forks[f].join] = f;
      walk_branches(f);
    }
    for (int f = 0; f < std::ssize(model_.forks); ++f) find_parent(f);
    for (int f = 0; f < std::ssize(model_.forks); ++f) check_depth(f);
    for (int s = 1; s < stops_.size(); ++s) {
      if (all_[s].is_used) check_links(s);
      if (stops_.is_closed(s)) all_[s].tasks = tasks_at(s);
    }
  }

 private:
  static constexpr int unknown = -2;

  [[nodiscard]] std::string fork_title(int f) const { return title_of(model_.forks[f]); }
  [[nodiscard]] std::string join_title(int f) const { return title_of(model_.joins[model_.forks[f].join]); }

  void walk_branches(int f) {
    // Only closed classes need a count of the branches that pass a stop, and so a walk for each.
    const int open_walk = next_walk_++;
    for (const int start : starts_[f]) {
      for (const int first : stops_.paths.next(start))
        walk(f, start, first, stops_.is_closed(start) ? next_walk_++ : open_walk);
    }
  }

  void walk(int f, int start, int first, int walk_number) {
    std::vector<std::pair<int, int>> pending{{start, first}};
    while (!pending.empty()) {
      const auto [from, s] = pending.back();
      pending.pop_back();
      check_step(f, from, s);
      if (std::exchange(walks_[s], walk_number) == walk_number) continue;
      all_[s].fork = f;
      ++branches_[s];
      if (all_[s].target == Target::join) continue;
      for (const int sender : all_[s].target == Target::fork ? join_stops(s) : std::vector{s}) {
        for (const int next : stops_.paths.next(sender)) pending.emplace_back(sender, next);
      }
    }
  }

  /// Where a customer split at a fork can be whole again. Open tasks may have switched class.
  [[nodiscard]] std::vector<int> join_stops(int fork_stop) const {
    const Stop& stop = all_[fork_stop];
    std::vector<int> found;
    for (int c = 0; c < class_count(model_); ++c) {
      const bool is_possible = stops_.is_closed(fork_stop)
                                   ? c == stop.class_index
                                   : stops_.groups[c] == stops_.groups[stop.class_index];
      const int s = is_possible ? stops_.find(Target::join, model_.forks[stop.index].join, c) : -1;
      if (s >= 0) found.push_back(s);
    }
    return found;
  }

  void check_step(int f, int from, int s) const {
    const Stop& stop = all_[s];
    if (stop.target == Target::exit || (stop.target == Target::join && stop.index != model_.forks[f].join) ||
        (stop.target == Target::fork && stop.index == f)) {
      refuse(stops_.place(from),
             "{} sends a task of {} to {} before it has reached {}; route every task to its join",
             stops_.name(from), fork_title(f), stops_.name(s), join_title(f));
    }
    if (stop.fork >= 0 && stop.fork != f) {
      refuse(stops_.place(from),
             "tasks of both {} and {} come to {}, whose route cannot tell them apart; give each its own "
             "queue or class",
             fork_title(stop.fork), fork_title(f), stops_.name(s));
    }
    if (stops_.is_closed(s) && stop.class_index != all_[from].class_index) {
      refuse(stops_.place(from),
             "{} turns a task of {} into another closed class; switch before the fork, or in the route of {}",
             stops_.name(from), fork_title(f), join_title(f));
    }
    if (stop.target == Target::queue) {
      const Queue& queue = model_.queues[stop.index];
      if (queue.service[stop.class_index].patience == 0 || !has_waiting_room(queue)) return;
      refuse(
          stops_.place(s, "patience"),
          "a task of {} can give up at {}, and the others would wait at the join for ever; remove `patience`",
          fork_title(f), stops_.name(s));
    }
  }

  void find_parent(int f) {
    for (const int s : starts_[f]) {
      if (!all_[s].is_used) continue;
      if (parents_[f] != unknown && parents_[f] != all_[s].fork) {
        refuse(stops_.place(s, "name"),
               "{} is inside {} for some classes only; give the others a fork of their own", fork_title(f),
               fork_title(std::max(parents_[f], all_[s].fork)));
      }
      parents_[f] = all_[s].fork;
    }
  }

  void check_depth(int f) const {
    int depth = 0;
    for (int outer = f; outer >= 0; outer = parents_[outer]) {
      if (++depth <= limits::nested_forks) continue;
      refuse(stops_.locator.of(model_.forks[f], "name"),
             "forks nest deeper than the limit of {} at {}; give fewer forks more branches",
             limits::nested_forks, fork_title(f));
    }
  }

  /// The walks have dealt with tasks, so what is left to find is a whole customer among them.
  void check_links(int s) const {
    const auto belongs_to = [&](int t) {
      return all_[t].target == Target::join ? forks_by_join_[all_[t].index] : all_[t].fork;
    };
    const auto fail = [&](int from, int t) {
      refuse(stops_.place(from),
             "{} is for the tasks of {}, but {} without passing that fork; send them to the fork, or give "
             "them a class of their own",
             stops_.name(t), fork_title(belongs_to(t)),
             from == t ? "customers from outside come to it" : stops_.name(from) + " sends customers to it");
    };
    const Stop& stop = all_[s];
    if (stop.is_entry && belongs_to(s) >= 0) fail(s, s);
    const int sent = stop.target == Target::fork   ? stop.index
                     : stop.target == Target::join ? parents_[belongs_to(s)]
                                                   : stop.fork;
    for (const int next : stops_.paths.next(s)) {
      if (belongs_to(next) >= 0 && belongs_to(next) != sent) fail(s, next);
    }
  }

  [[nodiscard]] int tasks_at(int s) const {
    const Stop& stop = all_[s];
    return stop.fork < 0 ? 1
                         : branches_[s] * tasks_at(stops_.find(Target::fork, stop.fork, stop.class_index));
  }

  const Stops& stops_;
  std::vector<Stop>& all_;
  const Model& model_;
  std::vector<int> walks_;     ///< By stop, the last walk that passed it.
  std::vector<int> branches_;  ///< By stop, how many walks passed it.
  std::vector<int> parents_;   ///< By fork, the one around it, or -1.
  std::vector<int> forks_by_join_;
  std::vector<std::vector<int>> starts_;  ///< By fork, its stops.
  int next_walk_ = 0;
};

void trace_forks(Stops& stops) { ForkTracer(stops).trace(); }

}  // namespace exactq
