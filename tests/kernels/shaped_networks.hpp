// Random networks with the sizes that a test asks for.
#pragma once

#include "host/chain/chain.hpp"
#include "tests/support/random_networks.hpp"

namespace exactq::steps {

using Dice = test::RandomNetworks;

inline uint32_t index_of(const auto& items, Dice& dice) { return dice.between(0, int(items.size()) - 1); }

inline int places(const std::vector<int>& capacities) {
  return std::accumulate(capacities.begin(), capacities.end(), 0);
}

inline std::vector<int> small_capacities(int queues, Dice& dice) {
  std::vector<int> capacities(queues);
  for (int& capacity : capacities) capacity = dice.between(1, 4);
  return capacities;
}

/// Half of the queues may have any number of servers.
inline Chain closed_network(const std::vector<int>& capacities, int customers, Dice& dice) {
  Model model = dice.closed(int(capacities.size()), customers);
  for (size_t index = 0; index < capacities.size(); ++index) {
    model.queues[index].capacity = capacities[index];
    model.queues[index].servers = dice.one_in(2) ? 1 : dice.between(1, capacities[index]);
  }
  return {model, UINT64_MAX};
}

inline Chain small_closed_network(Dice& dice) {
  const std::vector<int> capacities = small_capacities(dice.between(2, 6), dice);
  return closed_network(capacities, dice.between(1, places(capacities)), dice);
}

/// Two or three long queues among short ones, which keeps the states few enough to list.
inline Chain wide_closed_network(int customers, Dice& dice) {
  const int long_queues = customers < 100 ? dice.between(2, 3) : 2;
  std::vector<int> capacities = small_capacities(4 - long_queues, dice);
  for (int count = 0; count < long_queues; ++count)
    capacities.push_back(dice.one_in(2) ? customers : dice.between(customers * 2 / 3, customers));
  return closed_network(capacities, customers, dice);
}

inline Chain multiclass_network(const std::vector<int>& population, size_t queues, Dice& dice) {
  Model model;
  while (model.classes.size() != population.size() || model.queues.size() != queues)
    model = dice.multiclass(false);
  for (size_t class_index = 0; class_index < population.size(); ++class_index)
    model.classes[class_index].customers = population[class_index];
  return {model, UINT64_MAX};
}

inline Chain small_multiclass_network(Dice& dice) { return {dice.multiclass(false), UINT64_MAX}; }
inline Chain open_network(Dice& dice) { return {dice.open(false), UINT64_MAX}; }

}  // namespace exactq::steps
