#include "host/statistics/importance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "kernels/cpu/innovations.hpp"

namespace exactq {
namespace {

constexpr uint64_t events_a_sample = 1 << 18;
constexpr uint64_t spacing = 8;
// Keeps every product of an importance's parts within 63 bits.
constexpr int64_t farthest = int64_t{1} << 36;

/// What plain trajectories show of the way to the event.
struct Survey {
  std::vector<double> mean;             ///< By column.
  std::map<int64_t, double> distances;  ///< How often each was seen.
  double offered = 1;                   ///< Events that would bring it nearer if they fired,
  double fired = 1;                     ///< and those that did.
};

Survey survey(const Term& distance, const std::vector<double>& pull, Pilot& pilot) {
  HostArena arena;
  const ChainView chain = pilot.network().table.place(arena);
  const ProgramView program = {distance.code.data(), uint32_t(distance.code.size())};
  const uint64_t every = spacing + (program.size + chain.columns) / 4;
  const Payload& samples = pilot.samples();
  Survey found = {std::vector<double>(chain.columns), {}};
  double observations = 0;
  for (size_t row = 0; row * chain.columns < samples.size(); ++row) {
    pilot.heartbeat();
    std::vector<Length> x(chain.columns + 1);
    std::copy_n(&samples[row * chain.columns], chain.columns, x.begin());
    const Stream stream = {pilot.seed(), first_pilot_index + row, phase::window};
    cpu::EventBuffer events(chain.alias, stream);
    for (uint64_t time = 0; time < events_a_sample; ++time) {
      const Event& event = chain.events[events(time)];
      const Change change = apply(chain, event, x.data(), stream, time);
      const bool nearer = pull[change.to] > pull[change.from];
      found.offered += nearer;
      found.fired += nearer && change.given > 0;
      if (time % every != 0) continue;
      ++observations;
      ++found.distances[std::max<int64_t>(0, evaluate(program, x.data()))];
      for (uint32_t column = 0; column < chain.columns; ++column) found.mean[column] += x[column];
    }
  }
  for (double& mean : found.mean) mean /= observations;
  return found;
}

/// Nats a unit of distance, between the nearest distance seen often and one thirty times as common.
double tail_slope(const std::map<int64_t, double>& distances) {
  std::optional<std::pair<int64_t, double>> near;
  double within = 0;
  for (const auto& [distance, count] : distances) {
    within += count;
    if (near && (within >= 30 * near->second || distance == distances.rbegin()->first))
      return std::log(within / near->second) / double(distance - near->first);
    if (!near && within >= 200) near = {distance, within};
  }
  // One distance holds nearly everything, so a single step from it is rare.
  const int64_t usual = distances.rbegin()->first;
  const int64_t step = distances.size() > 1 ? usual - std::next(distances.rbegin())->first : 1;
  return std::log(within / (within - distances.rbegin()->second + 1) + 1) / double(step);
}

/// By column, the logarithm of the factor by which one more customer makes the event likelier. A
/// customer is worth the mean of where it goes next, but no more than its own queue's tail allows.
std::vector<double> customer_worth(const Network& network, const std::vector<double>& pull,
                                   const Survey& seen, double slope) {
  std::vector<double> factor(network.columns(), 1);
  for (int sweep = 0; sweep < 100; ++sweep) {
    for (uint32_t column = 0; column < network.columns(); ++column) {
      const uint32_t queue = column / network.classes();
      const uint32_t kind = column % network.classes();
      double onward = 0;
      double leaving = 0;
      for (const Route& route : network.model.queues[queue].service[kind].routes) {
        if (is_self_route(route, queue)) continue;
        double next = route.target == Target::queue && !route.negative
                          ? factor[route.index * network.classes() + kind]
                          : 1;
        if (route.target == Target::router) {
          const std::vector<int>& choices = network.model.routers[route.index].to;
          next = std::accumulate(choices.begin(), choices.end(), 0.0,
                                 [&](double sum, int to) { return sum + factor[to]; }) /
                 double(choices.size());
        }
        onward += route.probability * next;
        leaving += route.probability;
      }
      if (leaving > 0) factor[column] = std::min(onward / leaving, 1 + 1 / std::max(seen.mean[column], 1e-6));
      if (pull[column] != 0) factor[column] = std::exp(std::clamp(slope * pull[column], -30.0, 30.0));
    }
  }
  for (double& value : factor) value = std::log(value);
  return factor;
}

}  // namespace

SplittingPlan fit_importance(const Distance& distance, Pilot& pilot) {
  const uint32_t columns = pilot.network().columns();
  const Term term = least_of(distance.term, farthest);
  // By column: how much nearer one more customer brings the event.
  std::vector<double> pull(columns + 1);
  for (const auto& [column, slope] : distance.slopes) pull[column] -= double(slope);
  const Survey seen = survey(term, pull, pilot);
  const double slope = tail_slope(seen.distances);
  const std::vector<double> worth = customer_worth(pilot.network(), pull, seen, slope);
  const auto fixed = [](double nats) { return std::llround(nats * importance_unit); };

  SplittingPlan plan;
  plan.feed.resize(columns + 1);
  plan.gradient.resize(columns + 1);
  if (term.linear) {
    plan.offset = term.linear->offset;
    for (const auto& [column, coefficient] : term.linear->coefficients) plan.gradient[column] += coefficient;
  } else {
    plan.distance = term.code;
  }
  double usual_feed = 0;
  double feed_variance = 0;
  double strongest_pull = 1;
  for (uint32_t column = 0; column < columns; ++column) {
    strongest_pull = std::max(strongest_pull, pull[column]);
    if (pull[column] != 0) continue;
    plan.feed[column] = fixed(worth[column]);
    usual_feed += worth[column] * seen.mean[column];
    feed_variance += worth[column] * worth[column] * seen.mean[column] * (1 + seen.mean[column]);
  }
  plan.slope = std::max<int64_t>(1, fixed(slope));
  plan.cap = fixed(usual_feed + std::sqrt(feed_variance));
  // With its feeders never idle, the event is still this much less likely for each unit of distance.
  plan.capped_slope = fixed(std::max(0.0, slope - std::log(seen.offered / seen.fired) / strongest_pull));
  return plan;
}

}  // namespace exactq
