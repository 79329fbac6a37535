// Small finite networks that mix every feature of the model format. Most have under a thousand states,
// and a few have tens of thousands.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include <exactq/model.hpp>

namespace exactq::test {

/// The models are valid by construction, and `validate` only puts them in normal form.
///
/// All classes pass along a line of queues. Open ones then leave, and closed ones return to an unlimited
/// home queue, which may also feed a fork. Nobody is blocked on the way back, so there is no deadlock.
/// Open classes meet only finite queues and regions that drop, so the states are finitely many.
class RandomGeneral {
 public:
  explicit RandomGeneral(std::uint64_t seed) : engine_(seed) {}

  Model next() {
    model_ = {};
    choose_classes();
    line_ = classes() > 2 ? 1 + below(2) : 1 + below(3);
    for (int k = 0; k < line_; ++k) add_line_queue();
    if (line_ > 1 && one_in(2)) add_router();
    if (has(true) != has(false) && one_in(3)) add_line_region();
    home_ = has(false) ? add_queue("home") : -1;
    gate_ = one_in(5) ? add_queue("gate") : -1;
    if (has(false) && one_in(3)) add_fork(classes() == 1 && one_in(3));
    for (int c = 0; c < classes(); ++c) route_class(c);
    for (Queue& queue : model_.queues) choose_services(queue);
    if (gate_ >= 0) make_instant(model_.queues[gate_]);
    return model_;
  }

 private:
  // The distributions of <random> differ between libraries.
  int below(int bound) { return int(engine_() % std::uint64_t(bound)); }
  bool one_in(int cases) { return below(cases) == 0; }
  double rate() { return (3 + below(20)) / 10.0; }
  template <typename Item>
  Item any_of(std::initializer_list<Item> items) {
    return items.begin()[below(int(items.size()))];
  }

  [[nodiscard]] int classes() const { return int(open_.size()); }
  [[nodiscard]] bool has(bool open) const { return std::ranges::count(open_, open) > 0; }

  void choose_classes() {
    open_.resize(any_of({1, 1, 1, 2, 2, 2, 3}));
    for (int c = 0; c < classes(); ++c) open_[c] = one_in(2);
    if (classes() == 1 && !one_in(8)) {
      if (!open_[0]) model_.customers = 2 + below(3);
      return;
    }
    for (int c = 0; c < classes(); ++c) {
      const int customers = open_[c] ? 0 : classes() < 3 && c == 0 ? 2 : 1;
      model_.classes.push_back({std::string(1, char('a' + c)), customers, 0, open_[c]});
    }
  }

  int add_queue(const std::string& name) {
    Queue& queue = model_.queues.emplace_back();
    queue.name = name;
    queue.service.resize(classes());
    queue.servers = any_of({1, 1, 1, 2, unlimited});
    queue.when_full = has(true) ? WhenFull::drop : WhenFull::block;
    queue.discipline =
        any_of({Discipline::priority, Discipline::sharing, Discipline::lcfs, Discipline::random});
    if (!model_.classes.empty() && one_in(3))
      queue.discipline = any_of({Discipline::fcfs, Discipline::head_of_line});
    for (int c = 0; c < std::ssize(model_.classes); ++c)
      queue.priority.insert(queue.priority.begin() + below(c + 1), c);
    if (one_in(6)) queue.speed = {1, rate(), rate()};
    return int(model_.queues.size()) - 1;
  }

  WhenFull when_full() {
    return any_of({has(true) ? WhenFull::drop : WhenFull::wait, WhenFull::block, WhenFull::wait});
  }

  void add_line_queue() {
    Queue& queue = model_.queues[add_queue("q" + std::to_string(model_.queues.size()))];
    if (has(true) || !one_in(4)) queue.capacity = 1 + below(classes() * line_ > 3 ? 2 : 3);
    queue.when_full = when_full();
  }

  void add_router() {
    Router& router = model_.routers.emplace_back();
    router.name = "pick";
    router.policy = any_of({RouterPolicy::shortest, RouterPolicy::overflow, RouterPolicy::round_robin});
    for (int k = 0; k < line_; ++k) router.to.insert(router.to.begin() + below(k + 1), k);
    if (router.policy != RouterPolicy::round_robin) {
      router.random_ties = one_in(2);
      if (one_in(3)) router.choices = line_ - 1;
    }
    router.when_full = when_full();
    const bool may_wait = router.policy != RouterPolicy::round_robin && router.choices == 0;
    if (router.when_full == WhenFull::wait && !may_wait) router.when_full = WhenFull::block;
  }

  void add_line_region() {
    Region region{"pool", {}, 1 + below(2), has(true) ? WhenRegionFull::drop : WhenRegionFull::queue};
    for (int k = below(line_); k < line_; ++k) {
      region.queues.push_back(k);
      // Whoever has waited outside must find room inside.
      if (!has(true)) model_.queues[k].capacity = std::max(model_.queues[k].capacity, region.capacity);
    }
    model_.regions.push_back(region);
  }

  /// Returns the fork's index. Its join leads home unless the caller changes that.
  int add_fork(bool nests) {
    const int f = int(model_.forks.size());
    const std::string number = std::to_string(f);
    model_.forks.push_back({"fork" + number, {}, f});
    model_.joins.push_back({"join" + number, std::vector<std::vector<Route>>(classes())});
    const int left = add_queue("left" + number);
    const Branch right = nests ? Branch{Target::fork, add_fork(false)}
                               : Branch{Target::queue, one_in(4) ? left : add_queue("right" + number)};
    model_.forks[f].to = {{Target::queue, left}, right};
    for (int c = 0; c < classes(); ++c) {
      if (open_[c]) continue;
      const std::vector<Route> to_join{{Target::join, f, 1}};
      (nests ? model_.joins[right.index].routes[c] : model_.queues[right.index].service[c].routes) = to_join;
      model_.queues[left].service[c].routes =
          one_in(3) ? shares({to_join[0], {Target::queue, left}}) : to_join;
      model_.joins[f].routes[c] = {{Target::queue, home_, 1}};
    }
    if (one_in(5)) model_.regions.push_back({"crew" + number, {left}, 1, WhenRegionFull::queue});
    if (model_.customers) model_.customers = 2;
    return f;
  }

  std::vector<Route> shares(std::vector<Route> routes) {
    double sum = 0;
    for (Route& route : routes) sum += route.probability = 1 + below(4);
    for (Route& route : routes) route.probability /= sum;
    return routes;
  }

  void route_class(int c) {
    const Route end = open_[c] ? Route{Target::exit, 0} : Route{Target::queue, home_};
    for (int k = 0; k < line_; ++k) {
      std::vector<Route> routes{k + 1 < line_ ? Route{Target::queue, k + 1}
                                : gate_ >= 0  ? Route{Target::queue, gate_}
                                              : end};
      if (one_in(3)) routes.push_back(end);
      if (const int back = below(k + 1);
          one_in(4) && (back == k || (open_[c] && model_.queues[back].when_full == WhenFull::drop))) {
        routes.push_back({Target::queue, back});
      }
      model_.queues[k].service[c].routes = shares(routes);
    }
    if (gate_ >= 0) model_.queues[gate_].service[c].routes = shares({end});
    std::vector<Route> entries{{Target::queue, 0}};
    if (!model_.routers.empty()) entries.push_back({Target::router, 0});
    // Round all the classes of the same sort, so that each can turn back into the others.
    if (c == 0) switches_ = one_in(2);
    int partner = (c + 1) % classes();
    while (open_[partner] != open_[c]) partner = (partner + 1) % classes();
    if (switches_ && partner != c) entries.push_back({Target::queue, 0, 0, false, partner});
    if (open_[c]) return add_arrivals(c, entries);
    // The route to itself lets customers overtake, so that their first order is forgotten.
    entries.push_back({Target::queue, home_});
    if (!model_.forks.empty()) entries.push_back({Target::fork, 0});
    model_.queues[home_].service[c].routes = shares(entries);
    if (model_.classes.empty()) return;
    if (one_in(2)) model_.classes[c].start = home_;
    if (one_in(4)) model_.classes[c].reference = home_;
  }

  void add_arrivals(int c, const std::vector<Route>& entries) {
    if (one_in(2)) {
      (model_.classes.empty() ? model_.queues[0].arrivals : model_.queues[0].service[c].arrivals) = rate();
      if (model_.routers.empty()) return;
      Router& router = model_.routers[0];
      router.class_arrivals.resize(model_.classes.size());
      (model_.classes.empty() ? router.arrivals : router.class_arrivals[c]) = rate();
      return;
    }
    Source source{"in" + std::to_string(c), {0, shares(entries)}, c};
    if (one_in(3)) {
      const double busy = rate() + 1;
      source.modulation = Modulation{{{-busy - 0.5, 0.25}, {0.5, -0.75}}, {{busy, 0.25}, {0, 0.25}}};
    } else {
      choose_time(source.service);
    }
    model_.sources.push_back(source);
  }

  void choose_time(Service& service) {
    service.rate = rate();
    if (!one_in(classes() * int(model_.queues.size()) / 2 + 1)) return;
    if (one_in(4)) {
      service.phases = PhaseLaw{{0.75, 0.25}, {{-service.rate - 1, 1}, {0.5, -2}}};
      return;
    }
    service.scv = any_of({0.5, 0.7, 0.4, 2.0, 5.0});
  }

  void choose_services(Queue& queue) {
    const bool is_shared = queue.discipline == Discipline::sharing;
    for (int c = 0; c < classes(); ++c) {
      Service& service = queue.service[c];
      if (service.routes.empty()) continue;
      choose_time(service);
      if (open_[c] && !is_shared && queue.servers < queue.capacity && one_in(3)) service.patience = rate();
      if (!model_.classes.empty() && is_shared && queue.servers == 1 && one_in(2)) service.weight = rate();
    }
  }

  static void make_instant(Queue& queue) {
    queue.servers = unlimited;
    for (Service& service : queue.service) {
      service = {0, service.routes};
      service.instant = true;
    }
  }

  std::mt19937_64 engine_;
  Model model_;
  std::vector<bool> open_;  ///< By class.
  int line_ = 0;            ///< The first queues, which all classes visit.
  int home_ = -1;
  int gate_ = -1;  ///< An instant station at the end of the line.
  bool switches_ = false;
};

/// Gives a name to the first time that has an `scv`, which only a stand-in can then follow.
inline void name_a_distribution(Model& model) {
  for (Queue& queue : model.queues) {
    for (Service& service : queue.service) {
      if (service.scv == 1) continue;
      service.distribution = Distribution::gamma;
      return;
    }
  }
}

}  // namespace exactq::test
