// The flows of open customers. Losses and routers make them depend on the state, so the traffic equations are
// solved for what certainly comes, which can refuse a model, and for what might, which sizes its tables.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include <exactq/error.hpp>

#include "host/chain/general/compiler.hpp"
#include "host/chain/traffic.hpp"
#include "host/model/laws.hpp"
#include "host/model/rules.hpp"

namespace exactq {
namespace {

using StopFlows = std::vector<double>;

double greatest_factor(const Service& service) {
  return service.start_speed.empty() ? 1 : std::ranges::max(service.start_speed);
}

/// The briskest rate that a time can keep up for long.
double briskest_rate(const Service& service) {
  if (!service.phases && service.scv <= 1) return service.rate * greatest_factor(service);
  return std::ranges::max(ending_rates(phase_law(service))) * greatest_factor(service);
}

double briskest_rate(const Source& source) {
  if (!source.modulation) return briskest_rate(source.service);
  double most = 0;
  for (const std::vector<double>& row : source.modulation->arriving)
    most = std::max(most, std::accumulate(row.begin(), row.end(), 0.0));
  return most;
}

class LoadFinder {
 public:
  explicit LoadFinder(GeneralCompiler& compiler)
      : compiler_(compiler), model_(compiler.model), stops_(compiler.stops), visitors_(model_.queues.size()) {
    for (uint32_t queue = 0; queue < model_.queues.size(); ++queue) {
      for (const int stop : compiler.stops_at(queue))
        if (!stops_.is_closed(stop) && stops_.serves(stop)) visitors_[queue].push_back(stop);
      has_negatives_ |= model_.queues[queue].negative_arrivals > 0 ||
                        std::ranges::any_of(model_.queues[queue].service[0].routes, &Route::negative);
    }
  }

  void run() {
    const StopFlows certain = solve(
        false, [&](int stop, const StopFlows& flows) { return keeps_all(stop) ? flows[stop] : 0; },
        [&](const Router& router, int) {
          return router.policy == RouterPolicy::round_robin || router.to.size() == 1
                     ? 1.0 / double(router.to.size())
                     : 0;
        });
    refuse_overloads(certain);
    const auto servable = [&](int stop, const StopFlows& flows) {
      return stops_.serves(stop) ? flows[stop] / std::max(1.0, load(stops_[stop].index, flows)) : flows[stop];
    };
    const auto by_strength = [&](const Router& router, int queue) { return share_of(router, queue); };
    const StopFlows usual = solve(false, servable, by_strength);
    compiler_.heavy_flows = solve(true, servable, by_strength);
    compiler_.peak_flows = solve(
        true, [&](int stop, const StopFlows& flows) { return greatest_output(stop, flows); },
        [](const Router&, int) { return 1.0; });
    for (uint32_t queue = 0; queue < model_.queues.size(); ++queue)
      compiler_.chain.loads.push_back(summary(queue, usual, certain));
    find_doubtful_columns();
  }

 private:
  using Output = std::function<double(int stop, const StopFlows&)>;
  using Share = std::function<double(const Router&, int queue)>;

  [[nodiscard]] StopFlows arrivals(bool brisk) const {
    StopFlows rates(stops_.size());
    for (int stop = 1; stop < stops_.size(); ++stop) {
      const Stop& at = stops_[stop];
      if (at.target == Target::queue)
        rates[stop] = arrivals_at(model_, model_.queues[at.index], at.class_index);
      if (at.target == Target::router)
        rates[stop] = arrivals_at(model_, model_.routers[at.index], at.class_index);
    }
    for (const Source& source : model_.sources)
      for (const Route& route : source.service.routes)
        if (route.target != Target::exit && !route.negative)
          rates[compiler_.destination(route, source.class_index)] +=
              route.probability * (brisk ? briskest_rate(source) : arrival_rate(source));
    return rates;
  }

  /// By sweeps, which approach the flows from below.
  [[nodiscard]] StopFlows solve(bool brisk, const Output& output, const Share& share) const {
    constexpr double most_work = 3e7;
    constexpr double boundless = 1e200;
    std::vector<std::vector<std::pair<int, double>>> feeders(stops_.size());
    double work = stops_.size();
    for (int stop = 1; stop < stops_.size(); ++stop) {
      if (stops_.is_closed(stop) || !stops_[stop].is_used) continue;
      for (const auto& [next, part] : onward(stop, share))
        if (!is_shared_join(next)) feeders[next].emplace_back(stop, part);
      if (stops_[stop].target == Target::fork) feed_shared_join(stop, feeders);
      work += double(stops_.paths.next(stop).size()) + compiler_.classes;
    }
    const StopFlows outside = arrivals(brisk);
    StopFlows flows(stops_.size());
    StopFlows sent(stops_.size());
    double change = 1;
    for (uint64_t sweep = 0; change > 1e-13 && double(sweep) * work < most_work; ++sweep) {
      change = 0;
      for (int stop = 1; stop < stops_.size(); ++stop) {
        double flow = outside[stop];
        for (const auto& [from, part] : feeders[stop]) flow += part * sent[from];
        flow = std::min(flow, boundless);
        if (flow > 0) change = std::max(change, std::abs(flow - flows[stop]) / flow);
        flows[stop] = flow;
        const double before = std::exchange(sent[stop], output(stop, flows));
        if (before == 0 && sent[stop] > 0) change = 1;
      }
    }
    return flows;
  }

  [[nodiscard]] bool is_shared_join(int stop) const {
    return stops_[stop].target == Target::join &&
           std::ranges::count(model_.forks, stops_[stop].index, &Fork::join) > 1;
  }

  /// The tasks at a join of several forks do not show how many customers they are, so those come from the
  /// forks.
  void feed_shared_join(int fork, std::vector<std::vector<std::pair<int, double>>>& feeders) const {
    const std::vector<int> ends = stops_.join_stops(model_.forks[stops_[fork].index].join, fork);
    for (const int end : ends)
      if (is_shared_join(end)) feeders[end].emplace_back(fork, 1 / double(ends.size()));
  }

  [[nodiscard]] std::vector<std::pair<int, double>> onward(int stop, const Share& share) const {
    const Stop& at = stops_[stop];
    std::vector<std::pair<int, double>> parts;
    if (at.target == Target::router || at.target == Target::fork) {
      for (const int next : stops_.paths.next(stop))
        parts.emplace_back(next, at.target == Target::fork
                                     ? model_.forks[at.index].to[parts.size()].tasks
                                     : share(model_.routers[at.index], stops_[next].index));
      return parts;
    }
    const bool joins = at.target == Target::join;
    const double tasks = joins && !is_shared_join(stop)
                             ? tasks_of(*std::ranges::find(model_.forks, at.index, &Fork::join))
                             : 1;
    for (const Route& route :
         joins ? model_.joins[at.index].routes[at.class_index] : compiler_.service_at(stop).routes)
      if (route.target != Target::exit && !route.negative)
        parts.emplace_back(compiler_.destination(route, at.class_index), route.probability / tasks);
    return parts;
  }

  [[nodiscard]] bool keeps_all(int stop) const {
    const int queue = stops_[stop].index;
    if (const int region = stops_.region_of(stop); region >= 0) {
      const Region& limits = model_.regions[region];
      if (limits.when_full != WhenRegionFull::queue || limits.waiting_room != unlimited) return false;
    }
    return !stops_.serves(stop) ||
           (!compiler_.fillable[queue] && !has_negatives_ &&
            (compiler_.service_at(stop).patience == 0 || !has_waiting_room(model_.queues[queue])));
  }

  /// Of a server, when the queue is long.
  [[nodiscard]] double rate_at(int stop) const {
    const Service& service = compiler_.service_at(stop);
    if (service.start_speed.empty()) return service.rate;
    const bool is_finite = compiler_.chain.most_present[stops_[stop].index] != no_limit;
    return service.rate * (is_finite ? greatest_factor(service) : service.start_speed.back());
  }

  /// The work that its servers can do in a unit of time, when it is long.
  [[nodiscard]] double strength(int queue) const {
    const Queue& own = model_.queues[queue];
    const Length most = compiler_.chain.most_present[queue];
    if (most != no_limit) return std::min(limit_of(own.servers), most) * greatest_speed(own);
    return own.servers == unlimited ? INFINITY : own.servers * (own.speed.empty() ? 1 : own.speed.back());
  }

  [[nodiscard]] double work(int queue, const StopFlows& flows, bool only_kept = false) const {
    double sum = 0;
    for (const int stop : visitors_[queue])
      if (!only_kept || keeps_all(stop)) sum += flows[stop] / rate_at(stop);
    return sum;
  }
  [[nodiscard]] double load(int queue, const StopFlows& flows) const {
    return work(queue, flows) / strength(queue);
  }

  [[nodiscard]] double share_of(const Router& router, int queue) const {
    const auto pace = [&](int option) {
      if (router.policy == RouterPolicy::round_robin || visitors_[option].empty()) return 1.0;
      return std::min(strength(option), 1e6) * rate_at(visitors_[option][0]);
    };
    double all = 0;
    for (const int option : router.to) all += pace(option);
    return pace(queue) / all;
  }

  [[nodiscard]] double greatest_output(int stop, const StopFlows& flows) const {
    if (!stops_.serves(stop)) return flows[stop];
    const Queue& queue = model_.queues[stops_[stop].index];
    const Length servers =
        std::min(limit_of(queue.servers), compiler_.chain.most_present[stops_[stop].index]);
    return servers == no_limit ? flows[stop]
                               : servers * greatest_speed(queue) * briskest_rate(compiler_.service_at(stop));
  }

  void refuse_overloads(const StopFlows& certain) const {
    for (int queue = 0; queue < std::ssize(model_.queues); ++queue)
      if (const double load = work(queue, certain, true) / strength(queue); load >= greatest_stable_load)
        throw NoSteadyState(
            fmt::format("{}: {} is unstable: it loses nobody, and its load is at least {:.6g}, which must be "
                        "below {}; give it "
                        "a capacity, a higher rate or more servers",
                        where(model_, model_.queues[queue].line), title_of(model_.queues[queue]), load,
                        greatest_stable_load));
    for (int stop = 1; stop < stops_.size(); ++stop) {
      if (stops_[stop].target != Target::router || certain[stop] == 0) continue;
      double most = 0;
      for (const int next : stops_.paths.next(stop))
        most +=
            stops_.serves(next) && keeps_all(next) ? strength(stops_[next].index) * rate_at(next) : INFINITY;
      const Router& router = model_.routers[stops_[stop].index];
      if (certain[stop] >= most * greatest_stable_load)
        throw NoSteadyState(
            fmt::format("{}: the queues of {} are unstable: they lose nobody, and their load together is at "
                        "least {:.6g}; give "
                        "them capacities, higher rates or more servers",
                        where(model_, router.line), title_of(router), certain[stop] / most));
    }
  }

  [[nodiscard]] OpenLoad summary(int queue, const StopFlows& usual, const StopFlows& certain) const {
    constexpr double small_capacity = 64;
    constexpr double greatest_crowd = 1e5;
    const Queue& own = model_.queues[queue];
    OpenLoad result = {0, load(queue, usual), !visitors_[queue].empty()};
    double impatient = 0;
    size_t speeds = own.speed.size();
    bool slows_down = !std::ranges::is_sorted(own.speed);
    for (const int stop : visitors_[queue]) {
      const std::vector<double>& factors = compiler_.service_at(stop).start_speed;
      speeds = std::max(speeds, factors.size());
      slows_down |= !std::ranges::is_sorted(factors);
      result.flow += usual[stop];
      result.certain &= certain[stop] >= usual[stop] * (1 - 1e-9);
      impatient += usual[stop] * compiler_.service_at(stop).patience;
    }
    if (visitors_[queue].empty()) return result;
    const double busy = std::min(work(queue, usual), strength(queue));
    const double load = std::min(result.load, 0.995);
    double waiting = 4 * load / (1 - load);
    if (impatient > 0)
      waiting =
          std::min(waiting, 4 * std::sqrt(impatient)) + impatient * (1 - 1 / std::max(result.load, 1.0));
    double crowd = std::max(busy + 2 * std::sqrt(busy) + waiting + 2, 2.0 * double(speeds));
    // A queue that slows down as it fills may stay full, whatever its load.
    const double most = compiler_.chain.most_present[queue];
    if (most != no_limit && (most <= small_capacity || (result.load > 1 && impatient == 0) || slows_down))
      crowd = most;
    result.crowded = Length(std::min({crowd, most, greatest_crowd}));
    return result;
  }

  /// Classes can starve each other's queues so that a network is unstable at loads below 1, and a closed
  /// class, blocking or a region can keep a server from its work.
  void find_doubtful_columns() {
    GeneralChain& chain = compiler_.chain;
    const bool plain = compiler_.classes == 1 && std::ranges::none_of(compiler_.fillable, std::identity());
    for (uint32_t queue = 0; queue < model_.queues.size(); ++queue) {
      if (model_.queues[queue].servers == unlimited || chain.most_present[queue] != no_limit ||
          (plain && chain.loads[queue].certain))
        continue;
      for (const int stop : visitors_[queue])
        if (compiler_.service_at(stop).patience == 0 || !has_waiting_room(model_.queues[queue]))
          chain.may_drift.push_back(compiler_.column(stops_[stop]));
    }
    for (uint32_t column = chain.columns - model_.regions.size() * chain.classes; column < chain.columns;
         ++column)
      if (chain.longest[column] == no_limit) chain.may_drift.push_back(column);
  }

  GeneralCompiler& compiler_;
  const Model& model_;
  const Stops& stops_;
  std::vector<std::vector<int>> visitors_;  ///< By queue: its open stops that take time.
  bool has_negatives_ = false;
};

}  // namespace

void find_loads(GeneralCompiler& compiler) {
  for (int stop = 1; stop < compiler.stops.size(); ++stop)
    if (compiler.stops[stop].has_stragglers && compiler.stops.serves(stop))
      compiler.chain.may_drift.push_back(compiler.column(compiler.stops[stop]));
  if (has_open_class(compiler.model)) return LoadFinder(compiler).run();
  compiler.chain.loads.resize(compiler.model.queues.size());
}

}  // namespace exactq
