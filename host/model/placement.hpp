#pragma once

#include <vector>

#include "exactq/model.hpp"

namespace exactq {

class Stops;

/// Some closed customers at the start, none of them yet in service.
struct StartingPlace {
  Target target = Target::queue;  ///< A queue, or a fork that splits each of them.
  int index = 0;
  int class_index = 0;
  int customers = 0;
  bool is_outside = false;  ///< They wait outside the queue's region.
};

/// Where the closed customers of a valid model start, in their order of arrival. Each class fills its
/// `start`, then the queues that it visits, and then those of the classes that it turns into, as far as
/// capacities and regions allow. The rest start at a fork or outside a region.
std::vector<StartingPlace> starting_places(const Model& model);

/// The same during validation. Throws InputError if some customers have no place.
std::vector<StartingPlace> starting_places(const Stops& stops);

}  // namespace exactq
