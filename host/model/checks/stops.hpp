#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "exactq/model.hpp"
#include "host/model/checks/graph.hpp"
#include "host/model/checks/locator.hpp"

namespace exactq {

/// One class at one destination.
struct Stop {
  Target target = Target::exit;
  int index = 0;
  int class_index = 0;
  bool is_entry = false;       ///< Customers from outside come straight here.
  bool is_used = false;        ///< Its class is closed, or customers from outside get here.
  bool enters_region = false;  ///< A queue or fork of a region, reached from beyond that region.
  /// The innermost fork whose tasks come here, or the first of those with its join; -1 for whole customers.
  int fork = -1;
  int tasks = 1;                ///< The most that one closed customer has here at once,
  bool has_stragglers = false;  ///< unless it can go on without them, and leave any number behind.
};

/// Where each class can go in a model whose tables are in normal form. Stop 0 is the exit, for all classes.
class Stops {
 public:
  /// Throws InputError if a class is sent where it has no route, or a task does not keep to its fork.
  Stops(const Model& checked, const Locator& places);

  [[nodiscard]] int size() const { return static_cast<int>(stops_.size()); }
  [[nodiscard]] const Stop& operator[](int s) const { return stops_[s]; }
  /// -1 if the class is never sent there and has no route there.
  [[nodiscard]] int find(Target target, int index, int class_index) const;

  [[nodiscard]] bool is_closed(int s) const;
  /// Whether the closed customers set a limit to those at the stop.
  [[nodiscard]] bool is_bounded(int s) const { return is_closed(s) && !stops_[s].has_stragglers; }
  /// Whether the stop is a queue that takes time.
  [[nodiscard]] bool serves(int s) const;
  /// The region of a queue, a fork or the join of a fork; -1 if there is none.
  [[nodiscard]] int region_of(int s) const;
  /// The stops of a join that a task can reach from `first`, in whatever classes it turns into. With
  /// `at_once`, only without being served.
  [[nodiscard]] std::vector<int> join_stops(int join, int first, bool at_once = false) const;
  /// The customers that a closed stop's class shares with the others of its group.
  [[nodiscard]] int population(int s) const { return populations[groups[stops_[s].class_index]]; }
  /// `queue "cpu"`, followed by the class where there are classes.
  [[nodiscard]] std::string name(int s) const;
  /// The place in the file of a key of the stop's table; by default, of the one that sends customers on.
  [[nodiscard]] std::string place(int s, std::string_view key = {}) const;

  const Model& model;
  const Locator& locator;
  const std::vector<int> groups;   ///< By class.
  const std::vector<int> regions;  ///< By queue.
  const std::vector<int> fork_regions;
  std::vector<int> outer_forks;  ///< For each that a Stop::fork names, the one around it; negative if none.
  std::vector<int> populations;  ///< By group.
  Graph paths{0};                ///< A fork's links are its branches, in order.
  Graph lone_paths{0};           ///< Those open to a customer who finds every queue empty.

 private:
  int add(Target target, int index, int class_index);
  void add_entries();
  void follow(int s);
  [[nodiscard]] const std::vector<Route>* routes_at(int s) const;
  void mark_region_entries();

  std::vector<Stop> stops_;
  std::unordered_map<std::int64_t, int> numbers_;

  friend class ForkTracer;
};

/// Fills in Stop::fork and Stop::tasks, and checks that tasks and whole customers keep apart.
void trace_forks(Stops& stops);

/// For each queue, whether a customer can ever find it full. It errs towards yes.
std::vector<bool> find_fillable_queues(const Stops& stops);

/// Checks that whoever finds no room can be dropped, or has somewhere to stay.
void check_room(const Stops& stops, const std::vector<bool>& fillable);

/// Checks that no set of queues can be full and hold each other's customers for ever.
void check_deadlock(const Stops& stops, const std::vector<bool>& fillable);

}  // namespace exactq
