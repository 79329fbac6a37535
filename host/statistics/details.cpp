// A basic chain's details and its figures for the whole network. Nearly all follow from what its windows
// measure anyway, so they cost little.
#include <algorithm>

#include "host/model/rules.hpp"
#include "host/statistics/metrics.hpp"

namespace exactq {
namespace {

void append(Blend& blend, const Blend& more) { blend.insert(blend.end(), more.begin(), more.end()); }

class DetailWriter {
 public:
  DetailWriter(const StateTerms& state, Metrics& metrics, Observables& observables)
      : state_(state),
        chain_(state.chain()),
        model_(chain_.model),
        metrics_(metrics),
        observables_(observables) {}

  void add_queue(uint32_t index) {
    QueueMetrics& queue = metrics_.queues[index];
    if (queue.classes.empty()) {
      queue.details = details(queue, index, 0);
      return;
    }
    Blend visits;
    bool any_return = false;
    for (ClassMetrics& part : queue.classes) {
      part.details = details(part, index, part.class_index);
      append(visits, part.details->visits);
      any_return |= return_rate(index, part.class_index) > 0;
    }
    if (!any_return) visits = {queue.throughput};
    queue.details = {{waiting(state_.queue(index), index)}, {queue.throughput}, visits, visits, {}, {}};
  }

  void add_closed_system() {
    const std::vector<int> references = reference_queues(model_);
    NetworkMetrics all;
    for (uint32_t class_index = 0; class_index < chain_.classes(); ++class_index) {
      const QueueMetrics& queue = metrics_.queues[references[class_index]];
      const auto part = std::ranges::find(queue.classes, class_index, &ClassMetrics::class_index);
      Blend cycles = part != queue.classes.end() ? part->details->visits : Blend{};
      if (model_.classes.empty()) cycles = queue.details->visits;
      all.customers.least += chain_.population[class_index];
      append(all.throughput, cycles);
      if (!model_.classes.empty())
        metrics_.system.push_back({known(chain_.population[class_index]), cycles, cycles, {}});
    }
    all.entering = all.throughput;
    metrics_.system.insert(metrics_.system.begin(), all);
  }

  void add_open_system() {
    NetworkMetrics all;
    Term customers;
    for (uint32_t index = 0; index < chain_.queues(); ++index) {
      const Queue& queue = model_.queues[index];
      const QueueMetrics& own = metrics_.queues[index];
      customers = std::move(customers) + state_.queue(index);
      if (queue.arrivals > 0) append(all.entering, {known(queue.arrivals), own.full.times(-queue.arrivals)});
      if (own.loss_rate.observable != nobody || own.loss_rate.least > 0) all.losses.push_back(own.loss_rate);
      for (const Route& route : queue.service[0].routes)
        if (route.target == Target::exit || route.negative)
          all.throughput.push_back(busy(own, index).times(queue.service[0].rate * route.probability));
    }
    for (const Router& router : model_.routers) {
      Term all_full = 1;
      for (const int queue : router.to) all_full = least_of(all_full, state_.full(queue));
      if (router.arrivals > 0) all.entering.push_back(observables_.add(1 - all_full, router.arrivals));
    }
    append(all.losses, metrics_.router_losses);
    if (all.losses.empty() && !chain_.has(Feature::negative_customers)) all.throughput = all.entering;
    all.customers = observables_.add(customers);
    if (chain_.queues() > 1 && !customers.is_constant() && customers.high < int64_t{1} << 31)
      observables_.add_total(all.customers, {chain_.gauge(Gauge::length, 0), chain_.columns()},
                             customers.high);
    metrics_.system = {all};
  }

 private:
  /// Of a busy server's sending its customer straight back.
  [[nodiscard]] double return_rate(uint32_t queue, uint32_t class_index) const {
    const Service& service = model_.queues[queue].service[class_index];
    const auto back =
        std::ranges::find_if(service.routes, [&](const Route& route) { return is_self_route(route, queue); });
    return back == service.routes.end() ? 0 : service.rate * back->probability;
  }

  /// 1 if a router would send one of a queue's customers straight back to it.
  [[nodiscard]] Term is_sent_back(const Router& router, uint32_t queue) const {
    Term chosen = 1;
    bool is_earlier = true;
    for (const int other : router.to) {
      is_earlier &= other != int(queue);
      if (other == int(queue) || (router.policy == RouterPolicy::overflow && !is_earlier)) continue;
      const Term is_longer =
          router.policy == RouterPolicy::overflow
              ? Term(0)
              : combine(Op::less_equal, state_.queue(queue) - (is_earlier ? 0 : 1), state_.queue(other));
      chosen = least_of(chosen, greatest_of(state_.full(other), is_longer));
    }
    return is_earlier ? 0 : chosen;
  }

  void add_returns_by_routers(uint32_t queue, const Service& service, Blend& visits) {
    for (const Route& route : service.routes) {
      if (route.target != Target::router) continue;
      const int servers = model_.queues[queue].servers;
      const Term returning =
          is_sent_back(model_.routers[route.index], queue) *
          (servers == unlimited ? state_.queue(queue) : least_of(state_.queue(queue), servers));
      if (returning.high > 0) visits.push_back(observables_.add(returning, service.rate * route.probability));
    }
  }

  /// The mean number of servers.
  [[nodiscard]] Quantity busy(const Occupancy& own, uint32_t queue) const {
    const int servers = model_.queues[queue].servers;
    return servers == unlimited ? own.length : own.utilization.times(servers);
  }

  Quantity waiting(const Term& length, uint32_t queue) {
    const Queue& own = model_.queues[queue];
    return has_waiting_room(own) ? observables_.add(greatest_of(length - own.servers, 0)) : Quantity{};
  }

  DetailMetrics details(const Occupancy& own, uint32_t queue, uint32_t class_index) {
    DetailMetrics found = {{}, {own.throughput}, {own.throughput}, {}, {}, {}};
    if (!chain_.contested(queue)) {
      found.waiting = {waiting(state_.column(queue * chain_.classes() + class_index), queue)};
    } else if (has_waiting_room(model_.queues[queue])) {
      found.waiting = {own.length, own.utilization.times(-1)};
    }
    const double back = return_rate(queue, class_index);
    const double away = leaving_rate(model_, queue, class_index);
    const bool always_leaves = away > 0 && !chain_.has(Feature::blocking) && !chain_.has(Feature::routers) &&
                               !chain_.has(Feature::negative_customers);
    if (back > 0 && always_leaves) found.visits = {own.throughput.times(1 + back / away)};
    if (back > 0 && !always_leaves) found.visits.push_back(busy(own, queue).times(back));
    add_returns_by_routers(queue, model_.queues[queue].service[class_index], found.visits);
    found.entering_visits = found.visits;
    return found;
  }

  const StateTerms& state_;
  const Chain& chain_;
  const Model& model_;
  Metrics& metrics_;
  Observables& observables_;
};

}  // namespace

void add_basic_details(const StateTerms& state, Metrics& metrics, Observables& observables) {
  DetailWriter writer(state, metrics, observables);
  for (uint32_t queue = 0; queue < state.chain().queues(); ++queue) writer.add_queue(queue);
  if (state.chain().has(Feature::closed)) return writer.add_closed_system();
  writer.add_open_system();
}

}  // namespace exactq
