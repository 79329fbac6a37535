#include <algorithm>
#include <map>
#include <utility>

#include "host/model/checks/limits.hpp"
#include "host/model/checks/stops.hpp"
#include "host/model/rules.hpp"

namespace exactq {

/// Follows the tasks of each fork to its join, stepping over the forks nested in it. Routes depend only on
/// the class, so a stop that leads tasks to one join can serve nobody else. The first of the forks that share
/// a join stands for them all.
class ForkTracer {
 public:
  explicit ForkTracer(Stops& stops)
      : stops_(stops),
        all_(stops.stops_),
        model_(stops.model),
        walks_(stops.size(), -1),
        senders_(stops.size()),
        parents_(model_.forks.size(), unknown),
        forks_by_join_(model_.joins.size(), -1),
        starts_(model_.forks.size()) {}

  void trace() {
    for (int f = static_cast<int>(model_.forks.size()) - 1; f >= 0; --f)
      forks_by_join_[model_.forks[f].join] = f;
    for (int s = 1; s < stops_.size(); ++s) {
      if (all_[s].target == Target::fork) starts_[first_like(all_[s].index)].push_back(s);
    }
    for (int f = 0; f < std::ssize(model_.forks); ++f) walk_branches(f);
    for (int f = 0; f < std::ssize(model_.forks); ++f) find_parent(f);
    for (int f = 0; f < std::ssize(model_.forks); ++f) check_depth(f);
    stops_.outer_forks = parents_;
    for (int s = 1; s < stops_.size(); ++s) {
      if (all_[s].is_used) check_links(s);
      if (stops_.is_closed(s)) count_tasks(s);
      if (all_[s].is_used && all_[s].target == Target::fork) check_quorum_is_met(s);
    }
  }

 private:
  static constexpr int unknown = -2;

  [[nodiscard]] int first_like(int f) const { return forks_by_join_[model_.forks[f].join]; }
  [[nodiscard]] std::string fork_title(int f) const { return title_of(model_.forks[f]); }
  [[nodiscard]] std::string join_title(int f) const { return title_of(model_.joins[model_.forks[f].join]); }

  void walk_branches(int f) {
    // Only closed classes need a count of the branches that pass a stop, and so a walk for each.
    const int open_walk = next_walk_++;
    for (const int start : starts_[f]) {
      const std::vector<Branch>& branches = model_.forks[all_[start].index].to;
      for (std::size_t b = 0; b < branches.size(); ++b) {
        walk(f, start, stops_.paths.next(start)[b], branches[b].tasks,
             stops_.is_closed(start) ? next_walk_++ : open_walk);
      }
    }
  }

  void walk(int f, int start, int first, int tasks, int walk_number) {
    std::vector<std::pair<int, int>> pending{{start, first}};
    while (!pending.empty()) {
      const auto [from, s] = pending.back();
      pending.pop_back();
      check_step(f, from, s);
      if (std::exchange(walks_[s], walk_number) == walk_number) continue;
      all_[s].fork = f;
      senders_[s][start] += tasks;
      if (all_[s].target == Target::join) continue;
      for (const int sender : all_[s].target == Target::fork ? join_stops(s, s) : std::vector{s}) {
        for (const int next : stops_.paths.next(sender)) pending.emplace_back(sender, next);
      }
    }
  }

  /// The stops of a fork's join that its tasks can reach from `first`, in whatever classes they turn into.
  const std::vector<int>& join_stops(int fork_stop, int first) {
    const int join = model_.forks[all_[fork_stop].index].join;
    const auto [known, is_new] = join_stops_.try_emplace({join, first});
    if (is_new) known->second = stops_.join_stops(join, first);
    return known->second;
  }

  void check_quorum_is_met(int s) {
    const Fork& fork = model_.forks[all_[s].index];
    if (leaves_stragglers(model_, fork) && !stops_.join_stops(fork.join, s, true).empty()) {
      refuse(stops_.place(s),
             "a task of {} can reach {} in no time, and count towards its quorum before the others "
             "have been sent; remove that branch, and lower the quorum",
             stops_.name(s), title_of(model_.joins[fork.join]));
    }
    std::vector<int> missing = model_.joins[fork.join].class_quorum;
    for (std::size_t b = 0; b < fork.to.size() && !missing.empty(); ++b) {
      const std::vector<int>& ends = join_stops(s, stops_.paths.next(s)[b]);
      if (ends.size() == 1) missing[all_[ends[0]].class_index] -= fork.to[b].tasks;
    }
    for (std::size_t c = 0; c < missing.size(); ++c) {
      if (missing[c] <= 0) continue;
      refuse(stops_.locator.of(model_.joins[fork.join], "quorum"),
             "{} could wait for ever, as too few tasks of {} are sure to come in {}; lower the quorum",
             title_of(model_.joins[fork.join]), stops_.name(s), title_of(model_.classes[c]));
    }
  }

  void check_step(int f, int from, int s) const {
    const Stop& stop = all_[s];
    if (stop.target == Target::exit || (stop.target == Target::join && stop.index != model_.forks[f].join) ||
        (stop.target == Target::fork && first_like(stop.index) == f)) {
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
    const int sent = stop.target == Target::fork   ? first_like(stop.index)
                     : stop.target == Target::join ? parents_[belongs_to(s)]
                                                   : stop.fork;
    for (const int next : stops_.paths.next(s)) {
      if (belongs_to(next) >= 0 && belongs_to(next) != sent) fail(s, next);
    }
  }

  /// Forgets the stop's senders, so that it is counted once.
  void count_tasks(int s) {
    for (const auto& [start, tasks] : std::exchange(senders_[s], {})) {
      count_tasks(start);
      all_[s].tasks = std::max(all_[s].tasks, tasks * all_[start].tasks);
      all_[s].has_stragglers |=
          all_[start].has_stragglers || leaves_stragglers(model_, model_.forks[all_[start].index]);
      if (all_[s].tasks <= limits::nested_tasks) continue;
      refuse(stops_.place(start, "tasks"),
             "one customer has more than the limit of {} tasks at {}; send fewer", limits::nested_tasks,
             stops_.name(s));
    }
  }

  Stops& stops_;
  std::vector<Stop>& all_;
  const Model& model_;
  std::vector<int> walks_;                   ///< By stop, the last walk that passed it.
  std::vector<std::map<int, int>> senders_;  ///< By stop, the tasks that each stop of a fork can have there.
  std::map<std::pair<int, int>, std::vector<int>> join_stops_;
  std::vector<int> parents_;  ///< By fork, the one around it, or -1.
  std::vector<int> forks_by_join_;
  std::vector<std::vector<int>> starts_;  ///< By fork, its stops.
  int next_walk_ = 0;
};

void trace_forks(Stops& stops) { ForkTracer(stops).trace(); }

}  // namespace exactq
