#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "exactq/model.hpp"

namespace exactq {

/// All that a model means, a line for each part, without going through to_toml. Numbers print
/// differently unless they are the same bit for bit.
inline std::string dump(const Model& model) {
  const auto count = [](int value) { return value == unlimited ? "inf" : std::to_string(value); };
  const auto fate = [](WhenFull when_full) { return when_full == WhenFull::block ? "block" : "drop"; };
  const auto list = [](const std::vector<int>& indices) {
    std::string text;
    for (const int index : indices) text += fmt::format(" {}", index);
    return text;
  };
  std::string text = model.customers ? fmt::format("customers {}\n", *model.customers) : "";
  for (const CustomerClass& each : model.classes)
    text += fmt::format("class {}: {}\n", each.name, each.customers);
  for (const Router& router : model.routers) {
    text += fmt::format("router {}: policy {}, {}, arrivals {}, to{}\n", router.name,
                        static_cast<int>(router.policy), fate(router.when_full), router.arrivals,
                        list(router.to));
  }
  for (const Queue& queue : model.queues) {
    text += fmt::format("queue {}: servers {}, capacity {}, {}, arrivals {} and {}, discipline {}, order{}\n",
                        queue.name, count(queue.servers), count(queue.capacity), fate(queue.when_full),
                        queue.arrivals, queue.negative_arrivals, static_cast<int>(queue.discipline),
                        list(queue.priority));
    for (const Service& service : queue.service) {
      text += fmt::format("  rate {}", service.rate);
      for (const Route& route : service.routes) {
        const char* target = route.target == Target::queue    ? "q"
                             : route.target == Target::router ? "r"
                                                              : "exit";
        text += fmt::format(" {}{}{}={}", route.negative ? "-" : "", target, route.index, route.probability);
      }
      text += '\n';
    }
  }
  return text;
}

}  // namespace exactq
