// What can happen next in a general network, with a state that lists every customer. It follows
// docs/model-format.md to the letter and slowly, and shares no code with the product.
#pragma once

#include <compare>
#include <functional>
#include <map>
#include <vector>

#include <exactq/model.hpp>

namespace exactq::test::plain {

struct Customer {
  int class_index = 0;
  int phase = -1;  ///< -1 until its service begins.
  std::vector<int> parents =
      {};  ///< Of a task: a number for each customer that it is part of, innermost last.
  Target bound_to = Target::queue;
  int bound_for = -1;   ///< Outside a region: the queue or fork that it will enter.
  double pace = 1;      ///< Its `start_speed`, once its service has begun.
  bool marked = false;  ///< It changes nothing, and passes to the customer's tasks.
  auto operator<=>(const Customer&) const = default;
};

/// A customer who has been served, and keeps its server until there is room ahead.
struct Blocked {
  int queue;
  int served_class;
  Target target;
  int index;
  Customer customer;
  auto operator<=>(const Blocked&) const = default;
};

/// A server whose last customer has overfilled a queue.
struct Debt {
  int queue;
  int creditor;
  auto operator<=>(const Debt&) const = default;
};

/// A customer who has been split.
struct Family {
  int fork;
  int class_index;
  bool has_left = false;  ///< It has gone on with a quorum, and some tasks are still out.
  auto operator<=>(const Family&) const = default;
};

struct Snapshot {
  std::vector<std::vector<Customer>> places;  ///< The queues, joins and regions; oldest first.
  std::vector<Blocked> blocked;               ///< Oldest first.
  std::vector<Debt> debts;                    ///< By creditor, and then oldest first.
  std::map<int, Family> families;             ///< By the number in Customer::parents.
  std::vector<int> source_phases;
  std::vector<int> turns;  ///< By router.
  auto operator<=>(const Snapshot&) const = default;
};

enum class Tally { departure, feedback, abandonment, queue_loss, router_loss, region_loss };

struct Count {
  Tally tally;
  int index;  ///< Of the place or router, times the classes, plus the class.
};

struct Outcome {
  Snapshot state;
  double weight = 1;  ///< A probability within a move, and a rate once the move is complete.
  std::vector<Count> counts = {};
};

using Outcomes = std::vector<Outcome>;

class Rules {
 public:
  /// Nobody comes from outside while `most_open` open customers are in the network. Throws
  /// std::invalid_argument for negative customers and "longest", which ExactLaw covers.
  Rules(const Model& model, int most_open);

  [[nodiscard]] Snapshot start() const;
  [[nodiscard]] Outcomes moves(const Snapshot& state) const;
  /// The entries of a sample.
  [[nodiscard]] std::vector<int> row(const Snapshot& state) const;

 private:
  /// The queue that a customer is leaving and the class it had there; -1 if it comes from no queue.
  struct Origin {
    int queue = -1;
    int class_index = 0;
    int region = -1;  ///< In which it has a place.
  };

  [[nodiscard]] bool is_open(int class_index) const;
  [[nodiscard]] int length(const Snapshot& state, int queue) const;
  [[nodiscard]] bool has_room(const Snapshot& state, int queue) const;
  [[nodiscard]] bool has_room(const Snapshot& state, const Region& region, int class_index) const;
  [[nodiscard]] int region_of(int index, Target target = Target::queue) const;
  [[nodiscard]] int next_to_enter(const Snapshot& state, int region) const;
  [[nodiscard]] double busyness(const Snapshot& state, const Router& router, int queue) const;
  [[nodiscard]] int join_place(int join) const { return int(model_.queues.size()) + join; }
  [[nodiscard]] int region_place(int region) const { return join_place(int(model_.joins.size())) + region; }
  void count(Outcome& outcome, Tally tally, int index, int class_index) const;

  // Moving a customer who is in no list.
  [[nodiscard]] Outcomes follow(const Outcome& now, const std::vector<Route>& routes,
                                const Customer& customer, Origin origin) const;
  [[nodiscard]] Outcomes send(const Outcome& now, Target target, int index, const Customer& customer,
                              Origin origin) const;
  [[nodiscard]] Outcomes dispatch(Outcome now, int router, const Customer& customer, Origin origin) const;
  [[nodiscard]] Outcomes split(Outcome now, int fork, Customer task) const;
  [[nodiscard]] Outcomes gather(Outcome now, int join, Customer task) const;
  [[nodiscard]] Outcomes enter(Outcome now, int queue, const Customer& customer, Origin origin) const;
  [[nodiscard]] Outcomes pass_border(Outcome now, Target target, int index, Customer customer,
                                     int from_region) const;
  void leave(Outcome& now, Origin origin, Tally tally = Tally::departure) const;
  void free_server(Snapshot& state, int queue) const;
  [[nodiscard]] Outcomes admit(Outcome now, int queue, const Customer& customer) const;
  [[nodiscard]] Outcomes turn_away(Outcome now, Target target, int index, const Customer& customer,
                                   Origin origin) const;

  // Serving.
  [[nodiscard]] Discipline discipline(int queue) const;
  [[nodiscard]] int free_servers(const Snapshot& state, int queue) const;
  [[nodiscard]] std::vector<int> by_urgency(const Snapshot& state, int queue) const;
  [[nodiscard]] std::vector<double> server_shares(const Snapshot& state, int queue) const;
  [[nodiscard]] std::vector<int> next_to_start(const Snapshot& state, int queue) const;
  [[nodiscard]] Outcomes begin_service(const Outcome& now, int queue, int position) const;
  [[nodiscard]] Outcomes settle(Outcome now) const;
  void forget_needless_order(Snapshot& state) const;

  [[nodiscard]] bool leads_to_join(Target target, int index, int class_index) const;
  [[nodiscard]] Outcomes place(const Outcome& now, int class_index) const;
  [[nodiscard]] int open_customers(const Snapshot& state) const;
  void add_arrivals(const Snapshot& state, Outcomes& moves) const;
  void add_services(const Snapshot& state, int queue, Outcomes& moves) const;

  Model model_;
  int most_open_;
  int classes_;
  std::vector<std::vector<PhaseLaw>> laws_;  ///< [queue][class]
  std::vector<Modulation> streams_;          ///< By source.
};

inline void append(Outcomes& all, Outcomes more) {
  for (Outcome& outcome : more) all.push_back(std::move(outcome));
}

inline Outcomes then(const Outcomes& outcomes, const std::function<Outcomes(const Outcome&)>& action) {
  Outcomes all;
  for (const Outcome& outcome : outcomes) append(all, action(outcome));
  return all;
}

inline Outcome scaled(Outcome outcome, double factor) {
  outcome.weight *= factor;
  return outcome;
}

}  // namespace exactq::test::plain
