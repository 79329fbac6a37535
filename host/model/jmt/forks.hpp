#pragma once

#include <compare>
#include <vector>

#include "host/model/jmt/network.hpp"

namespace exactq::jmt {

/// Some tasks that a fork sends down one connection.
struct Batch {
  int node = 0;
  int job_class = 0;
  int tasks = 1;

  auto operator<=>(const Batch&) const = default;
};

/// One of the ways in which a fork can split a customer. Without batches, it drops the customer.
struct Splitting {
  std::vector<Batch> batches;
  double probability = 1;
};

std::vector<Splitting> read_splittings(const Network& network, const Node& fork, int job_class);

/// The tasks that a join waits for: all, if both parts are empty.
struct Quorum {
  int tasks = 0;
  std::vector<int> by_class;

  auto operator<=>(const Quorum&) const = default;
};

/// `job_class` is that of the customer who was split.
Quorum read_quorum(const Network& network, const Node& join, int job_class);

}  // namespace exactq::jmt
