#include "host/chain/traffic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/model/rules.hpp"

namespace exactq {
namespace {

using Matrix = std::vector<std::vector<double>>;
constexpr double infinity = std::numeric_limits<double>::infinity();

double probability_of(const Queue& from, int to) {
  const std::vector<Route>& routes = from.service[0].routes;
  const auto found = std::ranges::lower_bound(routes, to, {}, &Route::index);
  return found != routes.end() && found->index == to ? found->probability : 0;
}

/// The flow into each queue from a unit output of each source, through the queues found stable so
/// far. Sources are the queues still taken as saturated; the last row and column are the outside.
class Flows {
 public:
  explicit Flows(const Model& model)
      : outside_(model.queues.size()),
        share_(outside_ + 1, std::vector<double>(outside_ + 1)),
        output_(outside_ + 1, 1) {
    for (std::size_t queue = 0; queue < outside_; ++queue) {
      const Queue& source = model.queues[queue];
      const double rate = leaving_rate(model, queue);
      output_[queue] = rate * pace_at(model, queue, source.capacity);
      share_[outside_][queue] = source.arrivals;
      for (const Route& route : source.service[0].routes) {
        if (is_self_route(route, queue)) continue;
        const bool stays = route.target == Target::queue && !route.negative;
        share_[queue][stays ? route.index : outside_] += source.service[0].rate * route.probability / rate;
      }
    }
    for (const Source& source : model.sources)
      for (const Route& route : source.service.routes)
        if (route.target == Target::queue)
          share_[outside_][route.index] += source.service.rate * route.probability;
    for (std::size_t source = 0; source <= outside_; ++source) sources_.push_back(source);
  }

  /// Frees every saturated queue that would be stable; returns whether there was one.
  bool free_stable_queues() {
    const std::size_t before = sources_.size();
    for (std::size_t position = 0; position + 1 < sources_.size();) {
      const std::size_t queue = sources_[position];
      // Sums of what does not return, rather than one less what does, so that nothing cancels.
      double escape = 0;
      double inflow = 0;
      for (const std::size_t other : sources_) {
        if (other == queue) continue;
        escape += share_[queue][other];
        inflow += output_[other] * share_[other][queue];
      }
      if (inflow < escape * output_[queue] * greatest_stable_load) {
        sources_.erase(sources_.begin() + std::ptrdiff_t(position));
        eliminate(queue, escape);
      } else {
        ++position;
      }
    }
    return sources_.size() < before;
  }

  [[nodiscard]] QueueTraffic traffic(std::size_t queue) const {
    double inflow = 0;
    for (const std::size_t source : sources_) inflow += output_[source] * share_[source][queue];
    const bool stable = inflow == 0 || !std::ranges::binary_search(sources_, queue);
    return {inflow, stable ? inflow : output_[queue], inflow == 0 ? 0 : inflow / output_[queue], stable};
  }

 private:
  void eliminate(std::size_t queue, double escape) {
    for (const std::size_t source : sources_) {
      const double visits = share_[source][queue] / escape;
      if (visits == 0) continue;
      for (std::size_t target = 0; target <= outside_; ++target)
        share_[source][target] += visits * share_[queue][target];
      share_[source][queue] = visits;
    }
  }

  std::size_t outside_;
  Matrix share_;
  std::vector<double> output_;
  std::vector<std::size_t> sources_;
};

}  // namespace

double work_at(const Queue& queue, double present) {
  const double busy = std::min<double>(present, queue.servers);
  if (queue.speed.empty() || present == 0) return busy;
  return busy * queue.speed[std::size_t(std::min(present, double(queue.speed.size()))) - 1];
}

double impatience_of(const Model& model, std::size_t queue) {
  const double patience = model.queues[queue].service[0].patience;
  const double rate = patience > 0 && has_waiting_room(model.queues[queue]) ? leaving_rate(model, queue) : 0;
  return rate > 0 ? 1 / (patience * rate) : 0;
}

double pace_at(const Model& model, std::size_t queue, double present) {
  const Queue& own = model.queues[queue];
  return work_at(own, present) + impatience_of(model, queue) * std::max(present - own.servers, 0.0);
}

double leaving_rate(const Model& model, std::size_t queue, std::size_t class_index) {
  const Service& service = model.queues[queue].service[class_index];
  double rate = 0;
  for (const Route& route : service.routes)
    if (!is_self_route(route, queue)) rate += service.rate * route.probability;
  return rate;
}

double servers_ever_busy(double busy) {
  double count = std::ceil(busy) + 1;
  while (busy > 0 && count < unlimited && count * std::log(busy) - busy - std::lgamma(count + 1) > -55)
    count += std::ceil(std::sqrt(busy) / 8);
  return count;
}

std::vector<QueueTraffic> solve_traffic(const Model& model) {
  Flows flows(model);
  while (flows.free_stable_queues()) {
  }
  std::vector<QueueTraffic> result(model.queues.size());
  for (std::size_t queue = 0; queue < result.size(); ++queue) result[queue] = flows.traffic(queue);
  return result;
}

// The elimination of Grassmann, Taksar and Heyman, which never subtracts.
std::vector<double> log_demands(const Model& model, std::size_t class_index) {
  std::vector<std::size_t> visited;
  std::vector<std::size_t> position(model.queues.size());
  for (std::size_t queue = 0; queue < model.queues.size(); ++queue) {
    position[queue] = visited.size();
    if (!model.queues[queue].service[class_index].routes.empty()) visited.push_back(queue);
  }
  const std::size_t size = visited.size();
  Matrix routing(size, std::vector<double>(size));
  for (std::size_t row = 0; row < size; ++row)
    for (const Route& route : model.queues[visited[row]].service[class_index].routes)
      routing[row][position[route.index]] = route.probability;

  for (std::size_t last = size; last-- > 1;) {
    double escape = 0;
    for (std::size_t column = 0; column < last; ++column) escape += routing[last][column];
    for (std::size_t row = 0; row < last; ++row) {
      if (routing[row][last] == 0) continue;
      const double visits = routing[row][last] /= escape;
      for (std::size_t column = 0; column < last; ++column)
        routing[row][column] += visits * routing[last][column];
    }
  }
  // Visit ratios along a biased line of queues can pass the range of a double.
  std::vector<long double> visits(size, 1);
  std::vector<double> demands(model.queues.size(), -infinity);
  for (std::size_t column = 0; column < size; ++column) {
    if (column > 0) visits[column] = 0;
    for (std::size_t row = 0; row < column; ++row) visits[column] += visits[row] * routing[row][column];
    demands[visited[column]] =
        double(std::log(visits[column] / model.queues[visited[column]].service[class_index].rate));
  }
  return demands;
}

std::optional<std::vector<double>> reversible_log_demands(const Model& model) {
  std::vector<long double> log_visits(model.queues.size());
  std::vector<int> depth(model.queues.size(), -1);
  std::vector<int> reached = {0};
  depth[0] = 0;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const int from = reached[next];
    for (const Route& route : model.queues[from].service[0].routes) {
      const double back = probability_of(model.queues[route.index], from);
      if (back == 0) return std::nullopt;
      const long double balanced =
          log_visits[from] + std::log(static_cast<long double>(route.probability) / back);
      if (depth[route.index] < 0) {
        depth[route.index] = depth[from] + 1;
        log_visits[route.index] = balanced;
        reached.push_back(route.index);
      }
      // Each probability on the cycle that this route closes may be off by a few roundings.
      const double rounding =
          8 * std::numeric_limits<double>::epsilon() * (depth[from] + depth[route.index] + 1);
      if (std::abs(balanced - log_visits[route.index]) > rounding) return std::nullopt;
    }
  }
  std::vector<double> demands(model.queues.size());
  for (std::size_t queue = 0; queue < demands.size(); ++queue)
    demands[queue] = double(log_visits[queue] - std::log(model.queues[queue].service[0].rate));
  return demands;
}

}  // namespace exactq
