#include "tests/support/exact_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace exactq::test {
namespace {

/// The chi-square approximation needs each cell to expect about this many samples.
constexpr double least_expected = 20;

State first_state(const Model& model) {
  State state(model.columns().size());
  const size_t classes = std::max<size_t>(1, model.classes.size());
  for (size_t class_index = 0; class_index < classes; ++class_index) {
    int left = model.classes.empty() ? model.customers.value_or(0) : model.classes[class_index].customers;
    for (size_t queue = 0; queue < model.queues.size(); ++queue)
      if (!model.queues[queue].service[class_index].routes.empty())
        left -= state[queue * classes + class_index] = std::min(left, model.queues[queue].capacity);
  }
  return state;
}

/// How many servers, or what share of one, each class has.
std::vector<double> shares_of(const Queue& queue, std::span<const int> present) {
  std::vector<double> shares(present.begin(), present.end());
  const int longest = std::ranges::max(present);
  if (queue.servers == unlimited || longest == 0) return shares;
  for (size_t class_index = 0; class_index < shares.size(); ++class_index) {
    if (queue.discipline == Discipline::longest) shares[class_index] = present[class_index] == longest;
    if (queue.discipline == Discipline::priority)
      shares[class_index] = int(class_index) == *std::ranges::find_if(queue.priority, [&](int other) {
                              return present[other] > 0;
                            });
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

}  // namespace

ExactLaw::ExactLaw(const Model& model)
    : model_(model), states_{first_state(model)}, numbers_{{states_[0], 0}} {
  for (size_t next = 0; next < states_.size(); ++next)
    for (const Jump& jump : jumps(states_[next]))
      if (numbers_.emplace(jump.to, states_.size()).second) states_.push_back(jump.to);
  solve();
}

bool ExactLaw::admit(State& state, const Route& route) const {
  const bool router = route.target == Target::router;
  int chosen = -1;
  for (const int queue : router ? std::span(model_.routers[route.index].to) : std::span(&route.index, 1)) {
    if (state[queue] >= model_.queues[queue].capacity) continue;
    if (chosen < 0 ||
        (model_.routers[route.index].policy == RouterPolicy::shortest && state[queue] < state[chosen]))
      chosen = queue;
  }
  if (chosen >= 0) ++state[chosen];
  return chosen >= 0;
}

std::vector<ExactLaw::Jump> ExactLaw::jumps(const State& state) const {
  if (!model_.classes.empty()) return class_jumps(state);
  std::vector<Jump> found;
  const auto send = [&](Jump jump, const Route& route) {
    if (route.negative && jump.to[route.index] > 0) {
      --jump.to[route.index];
      jump.leavers.resize(jump.leavers.size() + 1, route.index);
    } else if (!route.negative && route.target != Target::exit && !admit(jump.to, route)) {
      const WhenFull fate = route.target == Target::router ? model_.routers[route.index].when_full
                                                           : model_.queues[route.index].when_full;
      // A customer from outside has no queue to be blocked in.
      if (fate == WhenFull::block && !jump.leavers.empty()) return;
      jump.lost_on = route;
    }
    if (jump.rate > 0 && (jump.to != state || jump.lost_on)) found.push_back(std::move(jump));
  };
  for (int index = 0; index < int(model_.routers.size()); ++index)
    send({state, model_.routers[index].arrivals, {}}, {Target::router, index});
  for (int index = 0; index < int(state.size()); ++index) {
    const Queue& queue = model_.queues[index];
    send({state, queue.arrivals, {}}, {Target::queue, index});
    send({state, queue.negative_arrivals, {}}, {Target::queue, index, 0, true});
    for (const Route& route : queue.service[0].routes) {
      if (state[index] == 0 || (route.target == Target::queue && route.index == index && !route.negative))
        continue;
      Jump jump = {
          state, std::min(state[index], queue.servers) * queue.service[0].rate * route.probability, {index}};
      --jump.to[index];
      send(jump, route);
    }
  }
  return found;
}

std::vector<ExactLaw::Jump> ExactLaw::class_jumps(const State& state) const {
  const int classes = int(model_.classes.size());
  std::vector<Jump> found;
  for (int index = 0; index < int(model_.queues.size()); ++index) {
    const Queue& queue = model_.queues[index];
    const std::vector<double> shares = shares_of(queue, std::span(state).subspan(index * classes, classes));
    for (int class_index = 0; class_index < classes; ++class_index) {
      for (const Route& route : queue.service[class_index].routes) {
        if (shares[class_index] == 0 || route.index == index) continue;
        found.push_back({state,
                         shares[class_index] * queue.service[class_index].rate * route.probability,
                         {index * classes + class_index}});
        --found.back().to[index * classes + class_index];
        ++found.back().to[route.index * classes + class_index];
      }
    }
  }
  return found;
}

// The elimination of Grassmann, Taksar and Heyman, which keeps the digits of very small probabilities.
void ExactLaw::solve() {
  std::vector<std::vector<double>> rates(size(), std::vector<double>(size()));
  for (size_t from = 0; from < size(); ++from)
    for (const Jump& jump : jumps(states_[from])) rates[from][numbers_.at(jump.to)] += jump.rate;
  for (size_t last = size() - 1; last > 0; --last) {
    const double leaving = std::accumulate(&rates[last][0], &rates[last][last], 0.0);
    for (size_t from = 0; from < last; ++from) {
      const double through = rates[from][last] /= leaving;
      for (size_t to = 0; through > 0 && to < last; ++to) rates[from][to] += through * rates[last][to];
    }
  }
  law_.assign(size(), 0);
  law_[0] = 1;
  for (size_t to = 1; to < size(); ++to)
    for (size_t from = 0; from < to; ++from) law_[to] += law_[from] * rates[from][to];
  const double total = std::accumulate(law_.begin(), law_.end(), 0.0);
  for (double& probability : law_) probability /= total;
}

double ExactLaw::mean(const std::function<double(const State&)>& function) const {
  double total = 0;
  for (size_t number = 0; number < size(); ++number) total += law_[number] * function(states_[number]);
  return total;
}

double ExactLaw::length(int column) const {
  return mean([&](const State& state) { return state[column]; });
}

double ExactLaw::throughput(int column) const {
  return mean([&](const State& state) {
    double rate = 0;
    for (const Jump& jump : jumps(state))
      rate += jump.rate * double(std::ranges::count(jump.leavers, column));
    return rate;
  });
}

double ExactLaw::losses_at(Target target, int index) const {
  return mean([&](const State& state) {
    double rate = 0;
    for (const Jump& jump : jumps(state))
      if (jump.lost_on && jump.lost_on->target == target && jump.lost_on->index == index) rate += jump.rate;
    return rate;
  });
}

double ExactLaw::loss_rate(int queue) const { return losses_at(Target::queue, queue); }

double ExactLaw::router_loss_rate(int router) const { return losses_at(Target::router, router); }

double ExactLaw::utilization(int column) const {
  const int classes = std::max(1, int(model_.classes.size()));
  const int class_index = column % classes;
  const Queue& queue = model_.queues[column / classes];
  if (queue.servers == unlimited) return 0;
  return mean([&](const State& state) {
    if (model_.classes.empty()) return double(std::min(state[column], queue.servers)) / queue.servers;
    return shares_of(queue, std::span(state).subspan(column - class_index, classes))[class_index];
  });
}

bool ExactLaw::has_single_state() const {
  return std::ranges::count_if(law_, [](double probability) { return probability > 0; }) == 1;
}

std::uint64_t ExactLaw::enough_samples() const {
  if (has_single_state()) return 1;
  // The first cell expects less than `least_expected` plus the share of the likeliest state, so this
  // leaves enough for a second.
  const double elsewhere = 1 - std::ranges::max(law_);
  return std::uint64_t(std::min(2 * least_expected / elsewhere, 1e18)) + 1;
}

double ExactLaw::fit(const Samples& samples) const {
  std::vector<double> seen(size());
  for (size_t row = 0; row < samples.size(); ++row) {
    const auto found = numbers_.find({samples[row].begin(), samples[row].end()});
    if (found == numbers_.end() || law_[found->second] == 0) return 0;
    ++seen[found->second];
  }
  if (has_single_state() && samples.size() > 0) return 1;
  std::vector<std::pair<double, double>> cells(1);  // Expected, and seen.
  for (size_t number = 0; number < size(); ++number) {
    if (cells.back().first >= least_expected) cells.emplace_back();
    cells.back().first += law_[number] * double(samples.size());
    cells.back().second += seen[number];
  }
  if (cells.size() > 1 && cells.back().first < least_expected) {
    cells[0] = {cells[0].first + cells.back().first, cells[0].second + cells.back().second};
    cells.pop_back();
  }
  if (cells.size() == 1) {
    throw std::invalid_argument(std::to_string(samples.size()) + " samples are too few to judge; draw " +
                                std::to_string(enough_samples()));
  }
  double statistic = 0;
  for (const auto& [expected, count] : cells) statistic += (count - expected) * (count - expected) / expected;
  // Wilson and Hilferty's cube root is near enough to normal.
  const auto freedom = double(cells.size() - 1);
  const double variance = 2 / (9 * freedom);
  return std::erfc((std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(2 * variance)) / 2;
}

}  // namespace exactq::test
