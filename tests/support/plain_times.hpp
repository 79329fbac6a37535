// The laws of customers' times in a small network, with no code of the product and by another route.
//
// Mark each customer who is under way in the steady state. The rate at which those marks end a time t later
// is the rate of the customers who take longer than t.
#pragma once

#include <exactq/model.hpp>

#include "tests/support/plain_network.hpp"

namespace exactq::test {

class PlainTimes {
 public:
  PlainTimes(const Model& model, const PlainNetwork& network);

  /// Each is the share who take longer than `time`, of one class or, for -1, of all.
  /// No route may lead straight back to the queue, since this would count each return as a wait.
  [[nodiscard]] double wait_over(int queue, int class_index, double time) const;
  [[nodiscard]] double stay_over(int queue, int class_index, double time) const;
  /// Of a network that has only open customers, and no forks.
  [[nodiscard]] double passage_over(double time) const;

 private:
  using Zone = std::function<bool(int place, int class_index, const plain::Customer* unblocked)>;

  struct Flux {
    double all = 0;
    double unserved = 0;  ///< Of marks that leave the network altogether.
  };

  /// The rates at which marks leave the zone at first, and after the time.
  [[nodiscard]] std::pair<Flux, Flux> flux(const Zone& zone, double time) const;
  [[nodiscard]] std::vector<int> classes(int class_index) const;

  plain::Rules rules_;
  const PlainNetwork& network_;
  int classes_;
};

}  // namespace exactq::test
