#include "host/statistics/controls/products.hpp"

#include <array>
#include <set>

namespace exactq {
namespace {

using Links = std::set<std::pair<uint32_t, uint32_t>>;

/// The pairs of queues, lesser first, that a route joins or a router chooses between.
Links links_of(const Model& model) {
  Links links;
  const auto link = [&](int one, int other) { links.emplace(std::min(one, other), std::max(one, other)); };
  for (const Router& router : model.routers)
    for (const int one : router.to)
      for (const int other : router.to) link(one, other);
  for (int queue = 0; queue < int(model.queues.size()); ++queue) {
    for (const Service& service : model.queues[queue].service) {
      for (const Route& route : service.routes) {
        if (route.target == Target::queue) link(queue, route.index);
        if (route.target != Target::router) continue;
        for (const int other : model.routers[route.index].to) link(queue, other);
      }
    }
  }
  return links;
}

}  // namespace

std::vector<Product> choose_products(const Chain& chain, const std::vector<Reader>& coordinates,
                                     size_t most) {
  const Links links = links_of(chain.model);
  std::array<std::vector<Product>, 4> by_distance;
  for (uint32_t first = 0; first < coordinates.size(); ++first) {
    for (uint32_t second = first; second < coordinates.size(); ++second) {
      const uint32_t one = coordinates[first].word / chain.classes();
      const uint32_t other = coordinates[second].word / chain.classes();
      // Joins, regions and sources are few, and count as everybody's neighbours.
      const bool are_neighbours = other >= chain.queues() || links.contains({one, other});
      by_distance[first == second ? 0 : one == other ? 1 : are_neighbours ? 2 : 3].push_back({first, second});
    }
  }
  std::vector<Product> products;
  for (const std::vector<Product>& more : by_distance) {
    if (products.size() + more.size() > most) break;
    products.insert(products.end(), more.begin(), more.end());
  }
  return products;
}

}  // namespace exactq
