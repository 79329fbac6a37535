// The steady state of a small general network, by listing its states and solving the balance equations.
// It shares no code with the product.
#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include <exactq/model.hpp>

#include "tests/support/plain_rules.hpp"

namespace exactq::test {

class PlainNetwork {
 public:
  struct Limits {
    std::size_t states = 100'000;
    int open_customers = unlimited;  ///< Cuts an infinite network: with this many in it, no more come.
  };

  /// The model must be in normal form, or at least have complete priorities. Throws std::length_error if
  /// it has too many states, and std::domain_error if chance decides which of several steady states it
  /// settles in.
  PlainNetwork(const Model& model, Limits limits);
  explicit PlainNetwork(const Model& model) : PlainNetwork(model, Limits()) {}

  /// The probability of each row that a sample can be.
  [[nodiscard]] const std::map<std::vector<int>, double>& law() const { return law_; }
  /// The states that the network keeps returning to, with phases, orders and turns.
  [[nodiscard]] std::size_t states() const { return states_; }
  /// Each of those, with its probability.
  [[nodiscard]] const std::vector<plain::Outcome>& snapshots() const { return snapshots_; }
  [[nodiscard]] double length(int column) const;

  /// The rate at which a queue's served customers leave the column, even if only to be dropped. For a join
  /// it counts the customers made whole, and for a region those let in, at once or after waiting.
  [[nodiscard]] double throughput(int column) const { return rate(plain::Tally::departure, column); }
  /// Served customers who rejoin the same column at once. Neither they nor repeated services are throughput.
  [[nodiscard]] double feedback_rate(int column) const { return rate(plain::Tally::feedback, column); }
  [[nodiscard]] double abandonment_rate(int column) const { return rate(plain::Tally::abandonment, column); }

  /// Customers lost for want of room, of all classes or of one. A router's losses count at none of its
  /// queues.
  [[nodiscard]] double loss_rate(int queue, int class_index = -1) const {
    return losses(plain::Tally::queue_loss, queue, class_index);
  }
  [[nodiscard]] double router_loss_rate(int router, int class_index = -1) const {
    return losses(plain::Tally::router_loss, router, class_index);
  }
  [[nodiscard]] double region_loss_rate(int region, int class_index = -1) const {
    return losses(plain::Tally::region_loss, region, class_index);
  }

 private:
  using Rates = std::map<std::pair<plain::Tally, int>, double>;

  [[nodiscard]] double rate(plain::Tally tally, int index) const;
  [[nodiscard]] double losses(plain::Tally tally, int index, int class_index) const;

  int classes_;
  std::size_t states_ = 0;
  std::map<std::vector<int>, double> law_;
  std::vector<plain::Outcome> snapshots_;
  Rates rates_;
};

}  // namespace exactq::test
