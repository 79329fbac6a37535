#pragma once

#include <string_view>
#include <vector>

#include "exactq/model.hpp"

/// What a model's fields mean, where that depends on the rest of the model. A model without classes counts
/// as having one, of index 0.
namespace exactq {

inline int class_count(const Model& model) {
  return model.classes.empty() ? 1 : static_cast<int>(model.classes.size());
}

inline bool is_open(const Model& model, int class_index) {
  return model.classes.empty() ? !model.customers : model.classes[class_index].open;
}

bool has_open_class(const Model& model);

/// The customers that a class starts with; 0 if it is open.
inline int customers_of(const Model& model, int class_index) {
  return model.classes.empty() ? model.customers.value_or(0) : model.classes[class_index].customers;
}

/// The `when_full` of a queue or router whose file states none.
inline WhenFull default_when_full(const Model& model) {
  return has_open_class(model) ? WhenFull::drop : WhenFull::block;
}

/// What a full queue or router does to a customer of the class who comes from another queue.
inline WhenFull when_full_for(const Model& model, WhenFull stated, int class_index) {
  return stated == WhenFull::drop && !is_open(model, class_index) ? WhenFull::block : stated;
}

/// A delay station serves everyone at once, whatever this says.
inline Discipline discipline_of(const Model& model, const Queue& queue) {
  return model.classes.empty() && queue.discipline == Discipline::priority ? Discipline::fcfs
                                                                           : queue.discipline;
}

/// Whether each service has one of finitely many servers to itself, from start to end.
inline bool keeps_servers(const Model& model, const Queue& queue) {
  const Discipline order = discipline_of(model, queue);
  return queue.servers != unlimited && order != Discipline::sharing && order != Discipline::priority &&
         order != Discipline::longest;
}

/// Whether anyone can be at the queue without being in service.
inline bool has_waiting_room(const Queue& queue) {
  return queue.servers < queue.capacity && queue.discipline != Discipline::sharing;
}

inline double arrivals_at(const Model& model, const Queue& queue, int class_index) {
  return model.classes.empty() ? queue.arrivals : queue.service[class_index].arrivals;
}

inline double arrivals_at(const Model&, const Router& router, int class_index) {
  return router.class_arrivals.empty() ? router.arrivals : router.class_arrivals[class_index];
}

/// Whether a route of `sender` leads to the queue, at once or through a router.
bool sends_to(const Model& model, const Queue& sender, int queue);

/// The most that can be at a queue: its capacity, unless others overfill it.
int most_present(const Model& model, int queue);

/// How many of its queues a router considers for one customer.
int queues_considered(const Router& router);

/// Whether the model has a destination of that index.
bool names_something(const Model& model, Target target, int index);
std::string_view name_of(const Model& model, Target target, int index);

/// For each class, the least index among the classes that routes join to it by switching. Closed classes
/// with the same entry share their customers.
std::vector<int> class_groups(const Model& model);

/// For each queue, the index of its region, or -1.
std::vector<int> queue_regions(const Model& model);

/// For each fork, likewise.
std::vector<int> fork_regions(const Model& model);

/// How a region treats a class, with `when_full` filled in.
inline RegionTerms terms_of(const Region& region, int class_index) {
  RegionTerms terms = region.terms.empty() ? RegionTerms() : region.terms[class_index];
  if (!terms.when_full) terms.when_full = region.when_full;
  return terms;
}

inline bool waits_outside(const Region& region, int class_index) {
  return terms_of(region, class_index).when_full == WhenRegionFull::queue;
}

int tasks_of(const Fork& fork);

/// Whether a customer can go on before all of its tasks have come to the join.
bool leaves_stragglers(const Model& model, const Fork& fork);

/// For each closed class, the queue at which the cycles of its group are counted; -1 for an open class.
std::vector<int> reference_queues(const Model& model);

}  // namespace exactq
