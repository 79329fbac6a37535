// The part of plain::Rules that finds the first state and lists the moves of any.
#include "tests/support/plain_rules.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <stdexcept>
#include <tuple>

namespace exactq::test::plain {
namespace {

PhaseLaw law_of(const Service& service) {
  if (service.phases) return *service.phases;
  const double scv = service.scv;
  if (scv > 1) {
    const double spread = std::sqrt(1 - 2 / (scv + 1));
    return {{(1 + spread) / 2, (1 - spread) / 2},
            {{-(1 + spread) * service.rate, 0}, {0, -(1 - spread) * service.rate}}};
  }
  int k = 1;
  while (k < 1 / scv - 1e-6) ++k;
  // With k - p phases on average, the two moments give (1 + scv) p^2 - 2 k scv p + k^2 scv - k = 0.
  const double half = k * scv / (1 + scv);
  const double p = k < 1 / scv + 1e-6 ? 0 : half - std::sqrt(half * half - k * (k * scv - 1) / (1 + scv));
  PhaseLaw law;
  for (int i = 0; i < k; ++i) {
    law.start.push_back(i == 0 ? 1 - p : i == 1 ? p : 0);
    law.rates.emplace_back(k)[i] = -(k - p) * service.rate;
    if (i > 0) law.rates[i - 1][i] = -law.rates[i][i];
  }
  return law;
}

double ending_rate(const PhaseLaw& law, int phase) {
  const double rate = -std::accumulate(law.rates[phase].begin(), law.rates[phase].end(), 0.0);
  return rate > -1e-14 * law.rates[phase][phase] ? rate : 0;
}

Modulation stream_of(const Source& source) {
  if (source.modulation) return *source.modulation;
  const PhaseLaw law = law_of(source.service);
  Modulation stream{law.rates, law.rates};
  for (int i = 0; i < std::ssize(law.start); ++i) {
    for (int j = 0; j < std::ssize(law.start); ++j)
      stream.arriving[i][j] = ending_rate(law, i) * law.start[j];
  }
  return stream;
}

}  // namespace

Rules::Rules(const Model& model, int most_open)
    : model_(model), most_open_(most_open), classes_(std::max(1, int(model.classes.size()))) {
  for (const Queue& queue : model.queues) {
    if (queue.negative_arrivals > 0 || std::ranges::any_of(queue.service[0].routes, &Route::negative) ||
        (queue.discipline == Discipline::longest && queue.servers != unlimited)) {
      throw std::invalid_argument("negative customers and \"longest\" are for ExactLaw");
    }
    laws_.emplace_back();
    for (const Service& service : queue.service) laws_.back().push_back(law_of(service));
  }
  for (const Source& source : model.sources) streams_.push_back(stream_of(source));
}

bool Rules::is_open(int class_index) const {
  return model_.classes.empty() ? !model_.customers : model_.classes[class_index].open;
}

/// Whether only tasks come here, which shows in a path that meets more joins than forks.
bool Rules::leads_to_join(Target target, int index, int class_index) const {
  using Step = std::tuple<Target, int, int, int>;
  std::set<Step> seen;
  for (std::vector<Step> pending{{target, index, class_index, 0}}; !pending.empty();) {
    const auto [at, k, c, depth] = pending.back();
    pending.pop_back();
    if (!seen.insert({at, k, c, depth}).second || at == Target::exit) continue;
    if (at == Target::join && depth == 0) return true;
    if (at == Target::router) {
      pending.emplace_back(Target::queue, model_.routers[k].to[0], c, depth);
    } else if (at == Target::fork) {
      pending.emplace_back(model_.forks[k].to[0].target, model_.forks[k].to[0].index,
                           model_.forks[k].to[0].to_class.value_or(c), depth + 1);
    } else {
      for (const Route& route :
           at == Target::join ? model_.joins[k].routes[c] : model_.queues[k].service[c].routes) {
        pending.emplace_back(route.target, route.index, route.to_class.value_or(c),
                             depth - (at == Target::join));
      }
    }
  }
  return false;
}

/// Adds one closed customer: at a queue if it fits, or else outside a region or at a fork.
Outcomes Rules::place(const Outcome& now, int class_index) const {
  std::vector<int> homes;
  if (!model_.classes.empty() && model_.classes[class_index].start)
    homes.push_back(*model_.classes[class_index].start);
  for (int queue = 0; queue < std::ssize(model_.queues); ++queue) homes.push_back(queue);
  std::erase_if(homes, [&](int queue) {
    const Service& service = model_.queues[queue].service[class_index];
    return service.routes.empty() || service.instant || leads_to_join(Target::queue, queue, class_index);
  });
  for (const int queue : homes) {
    const int r = region_of(queue);
    if (has_room(now.state, queue) && (r < 0 || has_room(now.state, model_.regions[r], class_index)))
      return admit(now, queue, {class_index});
  }
  for (int f = 0; f < std::ssize(model_.forks); ++f) {
    const int task_class = model_.forks[f].to[0].to_class.value_or(class_index);
    const bool is_visited = !model_.joins[model_.forks[f].join].routes[task_class].empty();
    if (is_visited && !leads_to_join(Target::fork, f, class_index))
      return pass_border(now, Target::fork, f, {class_index}, -1);
  }
  for (const int queue : homes) {
    const int r = region_of(queue);
    if (r >= 0 && model_.queues[queue].capacity >= model_.regions[r].capacity)
      return enter(now, queue, {class_index}, {});
  }
  throw std::invalid_argument("a closed customer fits at no queue of its own class");
}

Snapshot Rules::start() const {
  Outcome now;
  now.state.places.resize(region_place(int(model_.regions.size())));
  now.state.source_phases.resize(model_.sources.size());
  now.state.turns.resize(model_.routers.size());
  for (int c = 0; c < classes_; ++c) {
    for (int left = model_.classes.empty() ? model_.customers.value_or(0) : model_.classes[c].customers;
         left > 0; --left)
      now = place(now, c).front();
  }
  return settle(now).front().state;
}

int Rules::open_customers(const Snapshot& state) const {
  int whole = 0;
  std::set<int> forked;
  for (const Blocked& blocked : state.blocked) whole += is_open(blocked.served_class);
  for (const std::vector<Customer>& here : state.places) {
    for (const Customer& customer : here) {
      if (!is_open(customer.class_index)) continue;
      whole += customer.parents.empty();
      if (!customer.parents.empty()) forked.insert(customer.parents.front());
    }
  }
  return whole + int(forked.size());
}

void Rules::add_arrivals(const Snapshot& state, Outcomes& moves) const {
  const bool is_cut = open_customers(state) >= most_open_;
  const auto arrive = [&](Target target, int index, int c, double rate) {
    if (rate > 0 && !is_cut) append(moves, send({state, rate}, target, index, {c}, {}));
  };
  for (int c = 0; c < classes_; ++c) {
    for (int k = 0; k < std::ssize(model_.queues); ++k)
      arrive(Target::queue, k, c, model_.queues[k].arrivals + model_.queues[k].service[c].arrivals);
    for (int r = 0; r < std::ssize(model_.routers); ++r) {
      const Router& router = model_.routers[r];
      arrive(Target::router, r, c,
             router.class_arrivals.empty() ? router.arrivals : router.class_arrivals[c]);
    }
  }
  for (std::size_t s = 0; s < streams_.size(); ++s) {
    const int from = state.source_phases[s];
    for (int to = 0; to < std::ssize(streams_[s].silent); ++to) {
      Snapshot next = state;
      next.source_phases[s] = to;
      if (streams_[s].silent[from][to] > 0) moves.push_back({next, streams_[s].silent[from][to]});
      const Outcome arrival{next, streams_[s].arriving[from][to]};
      if (arrival.weight == 0) continue;
      append(moves,
             is_cut ? Outcomes{arrival}
                    : follow(arrival, model_.sources[s].service.routes, {model_.sources[s].class_index}, {}));
    }
  }
}

void Rules::add_services(const Snapshot& state, int queue, Outcomes& moves) const {
  const Queue& station = model_.queues[queue];
  const std::vector<double> shares = server_shares(state, queue);
  for (int i = 0; i < std::ssize(shares); ++i) {
    const Customer& customer = state.places[queue][i];
    const Service& service = station.service[customer.class_index];
    Outcome gone{state};
    gone.state.places[queue].erase(gone.state.places[queue].begin() + i);
    if (shares[i] < 0 && service.patience > 0) {
      count(moves.emplace_back(scaled(gone, 1 / service.patience)), Tally::abandonment, queue,
            customer.class_index);
    }
    if (shares[i] <= 0) continue;
    const double pace = shares[i] * customer.pace *
                        (station.speed.empty()
                             ? 1
                             : station.speed[std::min(length(state, queue), int(station.speed.size())) - 1]);
    const PhaseLaw& law = laws_[queue][customer.class_index];
    for (int phase = 0; phase < std::ssize(law.start); ++phase) {
      const double rate = law.rates[customer.phase][phase];
      if (rate > 0) moves.emplace_back(Outcome{state, pace * rate}).state.places[queue][i].phase = phase;
    }
    gone.weight = pace * ending_rate(law, customer.phase);
    if (gone.weight > 0)
      append(moves, follow(gone, service.routes, customer, {queue, customer.class_index, region_of(queue)}));
  }
}

Outcomes Rules::moves(const Snapshot& state) const {
  Outcomes all;
  add_arrivals(state, all);
  for (int queue = 0; queue < std::ssize(model_.queues); ++queue) add_services(state, queue, all);
  return then(all, [&](const Outcome& next) { return settle(next); });
}

std::vector<int> Rules::row(const Snapshot& state) const {
  std::vector<int> entries(state.places.size() * classes_);
  for (std::size_t k = 0; k < state.places.size(); ++k) {
    for (const Customer& customer : state.places[k]) ++entries[k * classes_ + customer.class_index];
  }
  for (const Blocked& blocked : state.blocked) ++entries[blocked.queue * classes_ + blocked.served_class];
  return entries;
}

}  // namespace exactq::test::plain
