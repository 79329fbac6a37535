#pragma once

#include <string>

#include "exactq/model.hpp"
#include "host/model/checks/limits.hpp"
#include "host/model/checks/locator.hpp"

/// The stages of `validate`. Each throws InputError.
namespace exactq {

/// Runs every stage. The `locator` gives messages their place in the file.
void validate(Model& model, const Locator& locator);

/// Checks the number and names of the tables, and that they suit the NetworkKind.
void check_outline(const Model& model, const Locator& locator);

/// Checks the routes of one class, and puts them in normal form: sorted by destination, without zeros and
/// summing to 1.
void normalize_routes(Model& model, std::vector<Route>& routes, const Owner& owner);

/// Checks the law of a time, and fills in the fields that follow from the others.
void normalize_time(Service& service, const Owner& owner);
void check_modulation(const Modulation& modulation, const Owner& owner);
void check_rate(double rate, const Owner& owner);

/// Checks a rate of arrivals that belongs in a model without classes, or in one with them.
void check_common_arrivals(const Model& model, const Owner& owner, std::string_view key, double& rate);
void check_class_arrivals(const Model& model, const Owner& owner, double& rate);

/// Checks each router, source, fork, join and region on its own.
void normalize_nodes(Model& model, const Locator& locator);
/// Its parts for the last three.
void normalize_forks(Model& model, const Locator& locator);
void normalize_regions(Model& model, const Locator& locator);

/// Checks the queues that a table lists.
void check_queue_list(const Model& model, std::vector<int> queues, const Owner& owner, std::string_view key,
                      bool may_repeat = false);

/// Puts the terms of a region in normal form, which is empty if all classes have the region's own.
void simplify_terms(Region& region);

/// Numbers the ranks from 0 and without gaps, in the same order. Returns how many differ.
int close_ranks(std::vector<int>& ranks);

/// Checks the queues that `start` and `reference` name.
void check_named_queues(const Model& model, const Locator& locator);

/// Checks that the routes, in normal form, leave no customer stranded.
void check_topology(Model& model, const Locator& locator);
/// Its part for the models that need the general chain.
void check_general_topology(Model& model, const Locator& locator);

/// Refuses what only open customers can have. `feature` is a clause: "the model has a source".
[[noreturn]] void refuse_open_feature(const Model& model, const std::string& place,
                                      const std::string& feature);

inline bool is_rate(double rate) { return rate >= limits::least_rate && rate <= limits::greatest_rate; }

inline const char* example_route(const Model& model) {
  if (!model.classes.empty()) return "route.CLASS = { NEXT = 1 }";
  return model.customers ? "route = { NEXT = 1 }" : "route = { exit = 1 }";
}

}  // namespace exactq
