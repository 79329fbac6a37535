// The sums that jobs of format 1 hold. They are frozen: such a job opens only if every term is as it was.
// Only the features of that release can occur here.
#include "host/statistics/format_1/format_1.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/chain/builder.hpp"

namespace exactq::format_1 {
namespace {

// Rates within a flow, and shares of a server, are whole multiples of 2^-32 of the total.
constexpr int64_t unit = int64_t{1} << 32;

struct Scaled {
  Term term;
  double scale = 1;
};

/// A sum of rates, each times a term.
class RateSum {
 public:
  void add(double rate, Term term) {
    if (rate == 0 || term.high == 0) return;
    if (term.is_constant()) {
      steady_ += rate * double(term.low);
    } else {
      parts_.push_back({std::move(term), rate});
    }
  }

  /// With `precise`, it keeps its fine unit for a division that follows.
  [[nodiscard]] Scaled total(bool precise = false) const {
    double sum = steady_;
    for (const Scaled& part : parts_) sum += part.scale;
    if (sum == 0) return {};
    const auto weight = [&](double rate) {
      return rate == 0 ? 0 : std::max<int64_t>(1, std::llround(rate / sum * unit));
    };
    int64_t divisor = precise ? 1 : weight(steady_);
    for (const Scaled& part : parts_) divisor = std::gcd(divisor, weight(part.scale));
    int64_t weights = weight(steady_) / divisor;
    Term term;
    for (const Scaled& part : parts_) {
      term = std::move(term) + part.term * (weight(part.scale) / divisor);
      weights += weight(part.scale) / divisor;
    }
    return {std::move(term) + weight(steady_) / divisor, sum / double(weights)};
  }

 private:
  double steady_ = 0;
  std::vector<Scaled> parts_;
};

Term is_full(const StateTerms& state, uint32_t queue) {
  return combine(Op::equal, state.queue(queue), state.chain().model.queues[queue].capacity);
}

Term busy_servers(const StateTerms& state, uint32_t queue) {
  return least_of(state.queue(queue), state.chain().model.queues[queue].servers);
}

Term router_full(const StateTerms& state, const Router& router) {
  Term full = 1;
  for (const int queue : router.to) full = least_of(std::move(full), is_full(state, queue));
  return full;
}

/// Whether a router sends a customer straight back to `source`, which is one of its queues.
Term router_returns(const StateTerms& state, const Router& router, int source) {
  Term returns = 1;
  Op beats = Op::less;
  for (const int queue : router.to) {
    if (queue != source) {
      const Term shorter = router.policy == RouterPolicy::shortest
                               ? combine(beats, state.queue(source) - 1, state.queue(queue))
                               : Term(0);
      returns = least_of(std::move(returns), greatest_of(is_full(state, queue), shorter));
    } else if (router.policy == RouterPolicy::shortest) {
      beats = Op::less_equal;  // Ties go to the earlier queue.
    } else {
      break;
    }
  }
  return returns;
}

/// The chance that a customer served at `queue` leaves it along `route`: 1 or 0.
Term leaves(const StateTerms& state, uint32_t queue, const Route& route) {
  const Model& model = state.chain().model;
  if (route.target == Target::router && std::ranges::count(model.routers[route.index].to, int(queue)) > 0)
    return combine(Op::equal, router_returns(state, model.routers[route.index], int(queue)), 0);
  if (route.negative || route_drops(model, route)) return 1;
  if (route.target == Target::queue)
    return combine(Op::less, state.queue(route.index), model.queues[route.index].capacity);
  return combine(Op::equal, router_full(state, model.routers[route.index]), 0);
}

/// By queue, then by router: what is sent there to be lost if it finds no room, and what kills there.
struct Inflows {
  explicit Inflows(const StateTerms& state) {
    const Model& model = state.chain().model;
    const size_t queues = model.queues.size();
    losable.resize(queues + model.routers.size());
    kills.resize(queues);
    for (size_t router = 0; router < model.routers.size(); ++router)
      losable[queues + router].add(model.routers[router].arrivals, 1);
    for (uint32_t queue = 0; queue < queues && state.chain().has(Feature::open); ++queue) {
      const Queue& source = model.queues[queue];
      losable[queue].add(source.arrivals, 1);
      kills[queue].push_back({least_of(state.queue(queue), 1), source.negative_arrivals});
      for (const Route& route : source.service[0].routes) {
        if (route.target == Target::exit || is_self_route(route, queue)) continue;
        const double rate = source.service[0].rate * route.probability;
        if (route.negative) {
          const Term victim = combine(Op::less, uint32_t(route.index) == queue, state.queue(route.index));
          kills[route.index].push_back({busy_servers(state, queue) * victim, rate});
        } else if (route.target == Target::queue && route_drops(model, route)) {
          losable[route.index].add(rate, busy_servers(state, queue));
        } else if (route_drops(model, route) &&
                   std::ranges::count(model.routers[route.index].to, int(queue)) == 0) {
          losable[queues + route.index].add(rate, busy_servers(state, queue));
        }
      }
    }
  }

  std::vector<RateSum> losable;
  std::vector<std::vector<Scaled>> kills;
};

Scaled single_class_throughput(const StateTerms& state, uint32_t queue, const std::vector<Scaled>& kills) {
  const Service& service = state.chain().model.queues[queue].service[0];
  RateSum open_routes;
  RateSum all;
  const bool killed = std::ranges::any_of(kills, [](const Scaled& kill) { return kill.scale > 0; });
  for (const Route& route : service.routes) {
    if (is_self_route(route, queue)) continue;
    const Term open = leaves(state, queue, route);
    if (killed) all.add(service.rate * route.probability, open * busy_servers(state, queue));
    open_routes.add(service.rate * route.probability, open);
  }
  for (const Scaled& kill : kills) all.add(kill.scale, kill.term);
  if (killed) return all.total();
  const Scaled a_server = open_routes.total();
  return {a_server.term * busy_servers(state, queue), a_server.scale};
}

/// A class holds its tickets' share of a contested server, and a server for each ticket elsewhere.
std::vector<Term> tickets_of(const StateTerms& state, uint32_t queue, const std::vector<uint32_t>& visitors) {
  const Chain& chain = state.chain();
  const Queue& station = chain.model.queues[queue];
  const auto present = [&](uint32_t class_index) {
    return state.column(queue * chain.classes() + class_index);
  };
  Term longest = 1;
  for (const uint32_t class_index : visitors) longest = greatest_of(std::move(longest), present(class_index));
  std::vector<Term> tickets;
  Term ahead;
  for (const uint32_t class_index : visitors) {
    if (!chain.contested(queue) || station.discipline == Discipline::priority) {
      tickets.push_back(least_of(present(class_index), station.servers) * combine(Op::equal, ahead, 0));
    } else {
      tickets.push_back(station.discipline == Discipline::sharing
                            ? present(class_index)
                            : combine(Op::equal, present(class_index), longest));
    }
    if (chain.contested(queue)) ahead = std::move(ahead) + present(class_index);
  }
  return tickets;
}

void add_classes(const StateTerms& state, uint32_t queue, Observables& observables, QueueMetrics& metrics) {
  const Chain& chain = state.chain();
  const Queue& station = chain.model.queues[queue];
  const std::vector<uint32_t> visitors = chain.visitors(queue);
  const std::vector<Term> tickets = tickets_of(state, queue, visitors);
  const bool divided = chain.contested(queue) && station.discipline != Discipline::priority;
  const Term all_tickets = greatest_of(std::accumulate(tickets.begin(), tickets.end(), Term()), 1);
  const auto share = [&](Term term, int64_t most) {
    return divided ? least_of(combine(Op::divide, std::move(term), all_tickets), most) : term;
  };
  RateSum departures;
  for (size_t place = 0; place < visitors.size(); ++place) {
    const uint32_t class_index = visitors[place];
    const double rate = leaving_rate(chain.model, queue, class_index);
    const Term held = share(tickets[place] * (divided ? unit : 1), unit);
    const double scale = divided ? 1.0 / unit : 1;
    const Quantity length = observables.add(state.column(queue * chain.classes() + class_index));
    metrics.classes.push_back(
        {{length, station.servers == unlimited ? Quantity{} : observables.add(held, scale),
          rate == 0 ? Quantity{} : observables.add_denominator(held, scale * rate, length)},
         class_index});
    departures.add(rate, tickets[place]);
  }
  sort_by_class(metrics.classes);
  const Scaled total = departures.total(divided);
  metrics.throughput = observables.add_denominator(share(total.term, 2 * unit), total.scale, metrics.length);
}

}  // namespace

Metrics metrics(const StateTerms& state, bool distributions, Observables& observables) {
  Metrics all;
  std::vector<QueueMetrics>& queues = all.queues;
  std::vector<Quantity>& router_losses = all.router_losses;
  const Chain& chain = state.chain();
  const Inflows inflows(state);
  const auto loss = [&](size_t place, const Term& full) {
    const Scaled offered = inflows.losable[place].total();
    return observables.add(offered.term * full, offered.scale);
  };
  for (uint32_t queue = 0; queue < chain.queues(); ++queue) {
    const int servers = chain.model.queues[queue].servers;
    QueueMetrics& metrics = queues.emplace_back();
    metrics.length = observables.add(state.queue(queue));
    if (servers != unlimited)
      metrics.utilization = observables.add(busy_servers(state, queue), 1.0 / servers);
    metrics.full = observables.add(is_full(state, queue));
    metrics.loss_rate = loss(queue, is_full(state, queue));
    if (chain.has(Feature::classes)) {
      add_classes(state, queue, observables, metrics);
    } else {
      const Scaled flow = single_class_throughput(state, queue, inflows.kills[queue]);
      metrics.throughput = observables.add_denominator(flow.term, flow.scale, metrics.length);
    }
    if (distributions) metrics.distribution = add_distribution(state, queue, observables);
  }
  for (const Router& router : chain.model.routers)
    router_losses.push_back(loss(chain.queues() + router_losses.size(), router_full(state, router)));
  for (uint32_t column = 0; column < chain.columns() && chain.classes() == 1; ++column)
    observables.add_total(queues[column].length, {chain.gauge(Gauge::length, column), 1},
                          state.column(column).high);
  return all;
}

}  // namespace exactq::format_1
