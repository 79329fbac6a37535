// About how many states a general chain has, from the ways to arrange customers at each station. It may be
// far too few, as it leaves out the orders of tasks, regions and blocking; it is meant never to be far too
// many.
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "host/chain/general/compiler.hpp"

namespace exactq {
namespace {

/// The logarithms of a count for each number of customers.
using LogCounts = std::vector<double>;

constexpr double log_of_none = -1e300;

double log_sum(double a, double b) { return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b))); }

/// The ways to put customers who are alike into boxes.
double log_multisets(double boxes, double customers) {
  return std::lgamma(boxes + customers) - std::lgamma(boxes) - std::lgamma(customers + 1);
}

/// What some classes can look like at a station.
struct Arrangements {
  double classes = 0;
  double stages = 0;
  double seats = 0;
  bool ordered = false;
  double most = 0;

  [[nodiscard]] double log_count(double present) const {
    const double begun = std::min(present, seats);
    const double waiting = present - begun;
    return log_multisets(stages, begun) +
           (ordered ? waiting * std::log(classes) : log_multisets(classes, waiting));
  }
};

Arrangements arrangements(const GeneralCompiler& compiler, uint32_t queue, bool closed, int group = -1) {
  const general::Station& station = compiler.chain.stations[queue];
  Arrangements found = {0, 0, double(station.seats), station.line.kept(),
                        double(compiler.chain.most_present[queue])};
  for (const int stop : compiler.stops_at(queue)) {
    const Stop& at = compiler.stops[stop];
    if (!compiler.stops.serves(stop) || compiler.stops.is_closed(stop) != closed || at.fork >= 0 ||
        (group >= 0 && compiler.stops.groups[at.class_index] != group))
      continue;
    ++found.classes;
    found.stages += compiler.chain.visits[compiler.column(at)].stages;
  }
  return found;
}

double log_open_states(const GeneralCompiler& compiler) {
  std::vector<double> by_region(compiler.model.regions.size() + 1);
  for (uint32_t queue = 0; queue < compiler.model.queues.size(); ++queue) {
    const Arrangements ways = arrangements(compiler, queue, false);
    if (ways.classes == 0) continue;
    double own = ways.log_count(ways.most);
    const double step = std::ceil(ways.most / 1000);
    for (int steps = 1; step > 0 && steps * step <= ways.most && std::isfinite(step); ++steps)
      own = log_sum(own, ways.log_count(ways.most - steps * step) + std::log(step));
    double& shared = by_region[compiler.stops.regions[queue] + 1];
    shared = compiler.stops.regions[queue] < 0 ? shared + own : std::max(shared, own);
  }
  return std::accumulate(by_region.begin(), by_region.end(), 0.0);
}

/// The tasks that a customer has in one branch of a fork, and the queues at which they can be.
struct Spread {
  double tasks = 0;
  double queues = 0;
};

/// Leaves out the queues that `seen` has by class, and all but one of a router's, which it keeps in balance.
double queues_from(const GeneralCompiler& compiler, const Route& first, int first_class,
                   std::set<std::pair<int, int>>& seen) {
  const Model& model = compiler.model;
  double queues = 0;
  for (std::vector<std::pair<Route, int>> ways = {{first, first_class}}; !ways.empty();) {
    const auto [route, from_class] = ways.back();
    ways.pop_back();
    if (route.target != Target::queue && route.target != Target::router) continue;
    const int queue = route.target == Target::queue ? route.index : model.routers[route.index].to.front();
    const int class_index = route.to_class.value_or(from_class);
    if (!seen.emplace(queue, class_index).second) continue;
    const Service& service = model.queues[queue].service[class_index];
    if (!service.instant && model.queues[queue].capacity == unlimited && compiler.stops.regions[queue] < 0)
      ++queues;
    for (const Route& next : service.routes) ways.emplace_back(next, class_index);
  }
  return queues;
}

/// The branches of each fork, outside regions, that the whole customers of a group come to.
std::map<int, std::vector<Spread>> spreads_by_fork(const GeneralCompiler& compiler, int group) {
  const Stops& stops = compiler.stops;
  std::map<int, std::vector<Spread>> forks;
  std::set<std::pair<int, int>> seen;
  for (int stop = 0; stop < stops.size(); ++stop) {
    const Stop& at = stops[stop];
    if (at.target != Target::fork || !at.is_used || at.fork >= 0 || stops.groups[at.class_index] != group ||
        stops.fork_regions[at.index] >= 0 || forks.contains(at.index))
      continue;
    for (const Branch& branch : compiler.model.forks[at.index].to) {
      const double queues = queues_from(compiler, {branch.target, branch.index},
                                        branch.to_class.value_or(at.class_index), seen);
      if (queues > 0) forks[at.index].push_back({double(branch.tasks), queues});
    }
  }
  return forks;
}

/// The customers of one group, as if they were alone. So many that the sum would be
/// slow are counted in lots.
double log_closed_states(const GeneralCompiler& compiler, int group) {
  const double customers = compiler.stops.populations[group];
  const double lot =
      std::ceil(customers / std::max(8.0, 3000 / std::sqrt(double(compiler.model.queues.size()))));
  const auto lots = size_t(customers / lot);
  LogCounts all(lots + 1, log_of_none);
  all[0] = 0;
  double places = 0;
  const auto add_place = [&](const LogCounts& own) {
    ++places;
    for (size_t total = lots + 1; total-- > 0;)
      for (size_t here = 1; here < own.size() && here <= total; ++here)
        all[total] = log_sum(all[total], all[total - here] + own[here]);
  };
  for (uint32_t queue = 0; queue < compiler.model.queues.size(); ++queue) {
    const Arrangements ways = arrangements(compiler, queue, true, group);
    if (ways.classes == 0 || compiler.stops.regions[queue] >= 0) continue;
    LogCounts own;
    for (size_t count = 0; count <= lots && double(count) * lot <= ways.most; ++count)
      own.push_back(ways.log_count(double(count) * lot));
    add_place(own);
  }
  // A task is at one of its branch's queues or done, but every customer has one that is not done.
  for (const auto& [fork, branches] : spreads_by_fork(compiler, group)) {
    LogCounts own;
    for (size_t count = 0; count <= lots; ++count) {
      own.push_back(-std::log1p(double(count) * lot));
      for (const Spread& branch : branches)
        own.back() += log_multisets(branch.queues + 1, double(count) * lot * branch.tasks);
    }
    add_place(own);
  }
  return all.back() < 0 ? 0 : all.back() + (places - 1) * std::log(lot);
}

/// The orders in which groups that share a queue of unlimited room can stand there.
double log_orders(const GeneralCompiler& compiler) {
  const Stops& stops = compiler.stops;
  double most = 0;
  for (uint32_t queue = 0; queue < compiler.model.queues.size(); ++queue) {
    const general::Station& station = compiler.chain.stations[queue];
    if (!station.line.kept() || station.line.unordered || compiler.fillable[queue] ||
        station.region != nobody || !compiler.chain.notes.empty())
      continue;
    std::map<int, double> sizes;
    for (const int stop : compiler.stops_at(queue))
      if (stops.is_closed(stop)) sizes[stops.groups[stops[stop].class_index]] = stops.population(stop);
    double present = 0;
    double orders = 0;
    for (const auto& [group, size] : sizes) {
      present += size;
      orders -= std::lgamma(size + 1);
    }
    const double waiting = std::max(0.0, present - station.seats);
    if (present > 0) most = std::max(most, (orders + std::lgamma(present + 1)) * waiting / present);
  }
  return most;
}

}  // namespace

void count_states_roughly(GeneralCompiler& compiler) {
  double closed = 0;
  for (int group = 0; group < int(compiler.classes); ++group)
    if (compiler.stops.populations[group] > 0) closed += log_closed_states(compiler, group);
  compiler.chain.rough_states = std::exp(std::max({closed, log_orders(compiler), log_open_states(compiler)}));
}

}  // namespace exactq
