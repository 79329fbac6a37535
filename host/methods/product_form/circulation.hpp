// Where customers go in a network of queues and fixed routes, whatever the times.
#pragma once

#include <vector>

#include <exactq/model.hpp>

#include "host/methods/product_form/scaled.hpp"
#include "kernels/common/event.hpp"

namespace exactq {

/// A route between columns. From the outside, its `share` is a rate.
struct Hop {
  uint32_t to;
  double share;
};

/// Closed classes that turn into each other.
struct Population {
  Length customers = 0;
  std::vector<uint32_t> columns = {};
};

struct Circulation {
  /// The model must have no routers and no forks.
  explicit Circulation(const Model& given);

  const Model& model;
  uint32_t classes;
  uint32_t outside;                     ///< The number after the last column.
  std::vector<std::vector<Hop>> hops;   ///< By column, and then for the outside.
  std::vector<Population> populations;  ///< Those with customers.
  std::vector<uint32_t> open_columns;   ///< Those that anybody comes to.
  /// By column: its population, `open_owner`, or `nobody` if it is never used.
  std::vector<uint32_t> owner;

  static constexpr uint32_t open_owner = nobody - 1;

  [[nodiscard]] const Service& service(uint32_t column) const {
    return model.queues[column / classes].service[column % classes];
  }
  /// The columns of a queue at which anybody spends time.
  [[nodiscard]] std::vector<uint32_t> held_columns(uint32_t queue) const;
  /// The most customers that can come to those; `no_limit` if some are open.
  [[nodiscard]] Length most_present(uint32_t queue) const;
  /// Whether a customer there is always in service.
  [[nodiscard]] bool serves_all(uint32_t queue) const;

  /// By column, the visits in a unit of time: for a population, up to a factor. It takes cubic time.
  [[nodiscard]] std::vector<Scaled> visits() const;
  [[nodiscard]] double bytes_for_visits() const;
};

}  // namespace exactq
