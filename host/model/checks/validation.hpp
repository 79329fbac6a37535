#pragma once

#include <string>

#include "exactq/model.hpp"
#include "host/model/checks/locator.hpp"

/// The stages of `validate`. Each throws InputError.
namespace exactq {

/// Runs every stage. The `locator` gives messages their place in the file.
void validate(Model& model, const Locator& locator);

/// Checks the number and names of the queues, routers and classes, and that they suit the NetworkKind.
void check_outline(const Model& model, const Locator& locator);

/// Checks the routes of one class at a queue, and puts them in normal form: sorted by destination,
/// without zeros and summing to 1.
void normalize_routes(Model& model, Queue& queue, std::size_t class_index, const Locator& locator);

/// Checks that the routes, in normal form, leave no customer stranded.
void check_topology(Model& model, const Locator& locator);

/// Refuses what only an open network can have. `feature` is a clause: "the model has a router".
[[noreturn]] void refuse_open_feature(const Model& model, const std::string& place,
                                      const std::string& feature);

}  // namespace exactq
