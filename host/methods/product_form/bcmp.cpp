#include "host/methods/product_form/bcmp.hpp"

#include <algorithm>
#include <limits>
#include <map>

namespace exactq {
namespace {

constexpr double most_open_lengths = 3e7;

BcmpStation station_of(const Circulation& network, const std::vector<Scaled>& visits, uint32_t index) {
  const Queue& queue = network.model.queues[index];
  const std::vector<uint32_t> held = network.held_columns(index);
  const auto demand_of = [&](uint32_t column) { return visits[column] / network.service(column).rate; };
  std::map<uint32_t, Demand> by_owner;
  for (const uint32_t column : held) {
    by_owner[network.owner[column]].columns.push_back(column);
    by_owner[network.owner[column]].total += demand_of(column);
  }

  BcmpStation station;
  for (auto& [owner, demand] : by_owner) {
    for (const uint32_t column : demand.columns)
      demand.parts.push_back((demand_of(column) / demand.total).value());
    if (owner == Circulation::open_owner) {
      station.open = demand;
    } else {
      demand.population = owner;
      station.closed.push_back(demand);
      station.most_closed += network.populations[owner].customers;
    }
  }
  station.servers = queue.servers;
  if (station.has_open() && queue.capacity != unlimited) station.capacity = queue.capacity;
  station.speed = queue.speed.empty() ? std::vector<double>{1} : queue.speed;
  while (station.speed.size() > 1 && station.speed.back() == station.speed.end()[-2])
    station.speed.pop_back();
  station.is_delay = network.serves_all(index) && station.speed.size() == 1 && station.capacity == no_limit;
  if (!network.serves_all(index) && queue.discipline != Discipline::sharing) {
    const Service& service = network.service(held[0]);
    if (service.patience > 0) station.impatience = 1 / (service.patience * service.rate);
  }
  return station;
}

}  // namespace

double BcmpStation::work(double present) const {
  if (present == 0) return 0;
  return std::min<double>(present, servers) * speed[size_t(std::min(present, double(speed.size()))) - 1];
}

double BcmpStation::pace(double present) const {
  return work(present) + impatience * std::max(present - servers, 0.0);
}

Length BcmpStation::layers() const {
  if (!has_open()) return std::min<size_t>(most_closed, std::max<size_t>(servers, speed.size()));
  // While all are in service, the open customers are fewer than a Poisson number with this mean.
  const double mean = open.total.value() / std::ranges::min(speed);
  const double ever_busy = most_closed + mean + 12 * std::sqrt(mean) + 50;
  return std::max<size_t>(size_t(std::min<double>(servers, ever_busy)), speed.size());
}

std::vector<Scaled> BcmpStation::open_weights(Length closed_present, double floor) const {
  std::vector<Scaled> weights = {1};
  Scaled sum = 1;
  while (has_open() && weights.size() <= capacity) {
    const auto count = double(weights.size());
    const double present = closed_present + count;
    const Scaled ratio = open.total * (present / (count * pace(present)));
    const Scaled weight = weights.back() * ratio;
    // Past the speeds, the ratio never rises.
    if (present >= double(speed.size()) && ratio.value() < 1 && weight < sum * floor * (1 - ratio.value()))
      break;
    weights.push_back(weight);
    sum += weight;
  }
  return weights;
}

double BcmpStation::open_reach(Length closed_present, double floor) const {
  if (!has_open()) return 1;
  double reach = capacity == no_limit ? std::numeric_limits<double>::infinity() : capacity + 1.0;
  for (uint64_t whole = speed.size(); double(whole) < std::min(reach, 1e18); whole += (whole + 3) / 4) {
    const auto count = double(whole);
    const double ratio =
        open.total.value() * (closed_present + count) / (count * pace(closed_present + count));
    if (ratio < 1) reach = std::min(reach, count + 1 + std::log(floor * (1 - ratio)) / std::log(ratio));
  }
  return reach;
}

Bcmp::Bcmp(const Model& model) {
  const Circulation network(model);
  classes = network.classes;
  owner = network.owner;
  visits = network.visits();
  for (const Population& population : network.populations) customers.push_back(population.customers);
  for (uint32_t queue = 0; queue < model.queues.size(); ++queue)
    stations.push_back(station_of(network, visits, queue));
}

double Bcmp::levels() const {
  double count = 1;
  for (const Length members : customers) count *= members + 1.0;
  return count;
}

uint32_t Bcmp::overcrowded_queue() const {
  for (uint32_t queue = 0; queue < stations.size(); ++queue)
    if (stations[queue].open_reach(stations[queue].most_closed, unseen_chance) > most_open_lengths)
      return queue;
  return nobody;
}

}  // namespace exactq
