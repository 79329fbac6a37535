#include "host/chain/chain.hpp"

#include <algorithm>
#include <cmath>

#include "host/chain/general/general_chain.hpp"

namespace exactq {

std::vector<uint32_t> Chain::visitors(uint32_t queue) const {
  if (model.classes.empty())
    return table.capacity[queue] > 0 ? std::vector<uint32_t>{0} : std::vector<uint32_t>{};
  std::vector<uint32_t> found;
  for (const int class_index : model.queues[queue].priority)
    if (table.capacity[queue * classes() + class_index] > 0) found.push_back(class_index);
  return found;
}

bool Chain::contested(uint32_t queue) const {
  return model.queues[queue].servers == 1 && visitors(queue).size() > 1;
}

double Chain::longest(uint32_t column) const {
  // Copies of a chain with longer queues than this would take an age to meet.
  constexpr double longest_waiting = 1 << 19;
  if (!basic && table.capacity[column] == no_limit)
    return longest_waiting + 4.0 * double(general->occasions.size());
  return table.capacity[column] == no_limit ? longest_reached(*this, column) : table.capacity[column];
}

std::vector<Length> class_capacities(const Chain& chain, uint32_t class_index) {
  std::vector<Length> capacities(chain.queues());
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    capacities[queue] = chain.table.capacity[queue * chain.classes() + class_index];
  return capacities;
}

std::vector<bool> fed_columns(const Chain& chain) {
  const uint32_t outside = chain.columns();
  std::vector<bool> fed(outside + 1, chain.has(Feature::closed));
  std::vector<std::vector<uint32_t>> targets(outside + 1);
  for (const Transition& transition : chain.table.transitions)
    if (transition.event.kind != EventKind::negative)
      for (const Move move : chain.table.moves_of(transition.event)) targets[move.from].push_back(move.to);
  fed[outside] = true;
  for (std::vector<uint32_t> waiting = {outside}; !waiting.empty();) {
    const uint32_t source = waiting.back();
    waiting.pop_back();
    for (const uint32_t target : targets[source]) {
      if (!fed[target]) waiting.push_back(target);
      fed[target] = true;
    }
  }
  fed.pop_back();
  return fed;
}

double mean_busy(const Chain& chain, uint32_t queue) {
  const double inflow = chain.traffic[queue].inflow;
  return inflow == 0 ? 0 : inflow / leaving_rate(chain.model, queue);
}

double likely_lengths(const Chain& chain, uint32_t queue) {
  const double servers = chain.servers[queue];
  return servers + 2 -
         64 * std::log(2.0) / std::log(mean_busy(chain, queue) / pace_at(chain.model, queue, servers));
}

}  // namespace exactq
