#pragma once

#include <optional>
#include <string>

#include <exactq/run.hpp>

#include "host/analysis/network.hpp"

namespace exactq {

/// Why a method cannot sample a network, memory aside; empty if it can.
std::string obstacle(const Network& network, Method method);

/// The methods that have no obstacle.
std::vector<Method> applicable_methods(const Network& network);

/// Methods with the same stream give identical samples: "coupling", "dominated" or "product-form".
std::string stream_of(Method method);

struct MethodChoice {
  Method method;
  std::string reason;
};

/// What `auto` picks, from the model alone.
MethodChoice choose_method(const Network& network);

/// The fastest of the methods that couple; with `stream`, of those that have it.
MethodChoice choose_coupling_method(const Network& network, const std::string& stream = "");

/// Resolves `auto`; throws InputError for a method that does not apply.
Method resolve_method(const Network& network, Method asked);

/// What to try when `method` runs into a limit, ending in `otherwise`.
std::string advice(const Network& network, Method method, const std::string& otherwise);

/// An order of the classes that every contested queue's priorities agree with, if there is one.
std::optional<std::vector<uint32_t>> cascade_order(const Network& network);

}  // namespace exactq
