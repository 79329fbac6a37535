// Which methods apply to a chain, and which is best. All of it follows from the model alone.
#pragma once

#include <string>

#include "host/methods/method.hpp"

namespace exactq {

/// Why a method cannot sample a chain, memory aside; empty if it can.
std::string obstacle(const Chain& chain, Method method);

/// The methods that have no obstacle.
std::vector<Method> applicable_methods(const Chain& chain);

struct MethodChoice {
  Method method;
  std::string reason;
};

/// The exact one of the highest merit; or `pairs`, on a large general chain that has only last resorts.
MethodChoice best_method(const Chain& chain);
/// The same among those that couple from the past; or else `pairs`.
Method best_coupling_method(const Chain& chain);
/// The same among those that give the samples of `like`, which must apply.
Method best_of_family(const Chain& chain, Method like);

/// Throws InputError if the method has an obstacle.
void require_applicable(const Chain& chain, Method method);

/// What to try when a method takes too many steps or too long, ending in `otherwise`.
std::string advice(const Chain& chain, Method method, const std::string& otherwise);

/// Throws LimitError, with the size and a way out, unless the tables and one replica fit `limit`.
Footprint require_room(const Chain& chain, Method method, LaneShape shape, uint64_t limit);

}  // namespace exactq
