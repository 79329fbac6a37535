#include "host/methods/diagram/queue_order.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace exactq {
namespace {

using Order = std::vector<uint32_t>;

struct Link {
  uint32_t first;
  uint32_t second;
  double rate;
};

/// Pairs of queues that exchange customers, the busiest first.
std::vector<Link> links_of(const Chain& chain) {
  std::map<std::pair<uint32_t, uint32_t>, double> rates;
  for (uint32_t queue = 0; queue < chain.queues(); ++queue)
    for (const Service& service : chain.model.queues[queue].service)
      for (const Route& route : service.routes)
        if (!is_self_route(route, queue))
          rates[std::minmax(queue, uint32_t(route.index))] += service.rate * route.probability;
  std::vector<Link> links;
  links.reserve(rates.size());
  for (const auto& [ends, rate] : rates) links.push_back({ends.first, ends.second, rate});
  std::ranges::stable_sort(links, std::ranges::greater(), &Link::rate);
  return links;
}

// Concave in the distance: a ring couples faster with one long route than with all of length two.
double cost_of(const Order& order, const std::vector<Link>& links) {
  std::vector<int> position(order.size());
  for (size_t place = 0; place < order.size(); ++place) position[order[place]] = int(place);
  double cost = 0;
  for (const Link& link : links)
    cost += link.rate * std::sqrt(std::abs(position[link.first] - position[link.second]));
  return cost;
}

/// Joins chains of queues end to end along the busiest links.
Order chained(uint32_t queues, const std::vector<Link>& links) {
  std::vector<Order> chains(queues);
  std::vector<uint32_t> chain_of(queues);
  for (uint32_t queue = 0; queue < queues; ++queue) chains[chain_of[queue] = queue] = {queue};
  for (const Link& link : links) {
    Order& head = chains[chain_of[link.first]];
    Order& tail = chains[chain_of[link.second]];
    if (&head == &tail) continue;
    if (head.back() != link.first && head.front() == link.first) std::ranges::reverse(head);
    if (tail.front() != link.second && tail.back() == link.second) std::ranges::reverse(tail);
    if (head.back() != link.first || tail.front() != link.second) continue;
    for (const uint32_t queue : tail) chain_of[queue] = chain_of[link.first];
    head.insert(head.end(), tail.begin(), tail.end());
    tail = {};
  }
  Order order;
  for (const Order& chain : chains) order.insert(order.end(), chain.begin(), chain.end());
  return order;
}

/// Reverses or rotates stretches while that helps, within a fixed effort.
Order improved(Order order, const std::vector<Link>& links) {
  double cost = cost_of(order, links);
  double effort = 2e6;
  for (bool better = true; better;) {
    better = false;
    for (size_t first = 0; first < order.size(); ++first) {
      for (size_t last = first + 2; last <= order.size(); ++last) {
        for (int change = 0; change < 3; ++change) {
          effort -= double(links.size() + order.size());
          if (effort < 0) return order;
          Order changed = order;
          const auto begin = changed.begin() + std::ptrdiff_t(first);
          const auto end = changed.begin() + std::ptrdiff_t(last);
          if (change == 0) std::reverse(begin, end);
          if (change != 0) std::rotate(begin, change == 1 ? begin + 1 : end - 1, end);
          const double changed_cost = cost_of(changed, links);
          if (changed_cost >= cost * (1 - 1e-9)) continue;
          order = changed;
          cost = changed_cost;
          better = true;
        }
      }
    }
  }
  return order;
}

}  // namespace

std::vector<uint32_t> queue_order(const Chain& chain) {
  const std::vector<Link> links = links_of(chain);
  Order as_written(chain.queues());
  std::iota(as_written.begin(), as_written.end(), 0);
  const Order greedy = chained(chain.queues(), links);
  const double written_cost = cost_of(as_written, links);
  if (cost_of(greedy, links) < written_cost * (1 - 1e-9)) return improved(greedy, links);
  // A file that beats the chains has a regularity that the cost does not see: a torus couples ten times
  // sooner row by row than in an order that costs 3% less.
  const Order changed = improved(as_written, links);
  return cost_of(changed, links) < 0.95 * written_cost ? changed : as_written;
}

}  // namespace exactq
