// Seeded random networks, small enough for the set of all states.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <random>

#include <exactq/error.hpp>
#include <exactq/model.hpp>

namespace exactq::test {

class RandomNetworks {
 public:
  explicit RandomNetworks(std::uint64_t seed) : generator_(seed) {}

  /// The standard's distributions differ between libraries, and these networks should not.
  int between(int low, int high) { return low + int(generator_() % std::uint64_t(high - low + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }

  Model closed(int queues, int customers) {
    Model model = bare(queues, 1);
    model.customers = customers;
    int places = 0;
    for (Queue& queue : model.queues) {
      queue.capacity = one_in(5) ? unlimited : between(1, 2 * customers / queues + 2);
      queue.servers = one_in(8) ? unlimited : one_in(3) ? between(2, 4) : 1;
      places += std::min(queue.capacity, customers);
    }
    if (places < customers) model.queues[between(0, queues - 1)].capacity += customers - places;
    route_round(model, 0, queues);
    validate(model);
    return model;
  }

  Model closed() {
    const int queues = between(1, 6);
    return closed(queues, between(0, 30 / queues + 3));
  }

  /// With `one_order`, every queue has the same priorities, as the cascade needs.
  Model multiclass(bool one_order) {
    const int queues = between(2, 4);
    const int classes = between(1, 3);
    Model model = bare(queues, classes);
    std::vector<int> order = shuffled(classes);
    for (int class_index = 0; class_index < classes; ++class_index) {
      model.classes.push_back(
          {fmt::format("c{}", class_index), between(class_index == 0 ? 1 : 0, classes == 3 ? 2 : 4)});
      route_round(model, class_index, class_index == 0 ? queues : between(2, queues));
    }
    for (Queue& queue : model.queues) {
      queue.servers = one_in(5) ? unlimited : 1;
      if (!one_order) queue.discipline = Discipline(between(0, 2));
      if (queue.discipline == Discipline::priority) queue.priority = one_order ? order : shuffled(classes);
    }
    validate(model);
    return model;
  }

  /// Finite. A `lossy` one has neither routers nor blocking, so that it has a bounding network.
  Model open(bool lossy) {
    for (;;) {
      try {
        Model model = open_attempt(lossy);
        validate(model);
        return model;
      } catch (const InputError&) {
        continue;  // Blocking can deadlock.
      }
    }
  }

  /// Each sort in turn.
  Model any(std::uint64_t turn) {
    if (turn % 4 == 0) return closed(between(2, 4), between(1, 7));
    return turn % 4 == 1 ? multiclass(one_in(2)) : open(turn % 4 == 2);
  }

 private:
  double rate() { return between(5, 20) / 10.0; }

  std::vector<int> shuffled(int size) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    for (int last = size - 1; last > 0; --last) std::swap(order[last], order[between(0, last)]);
    return order;
  }

  Model bare(int queues, int classes) {
    Model model;
    model.source = "random";
    model.queues.resize(queues);
    for (int index = 0; index < queues; ++index) {
      model.queues[index].name = fmt::format("q{}", index);
      for (int class_index = 0; class_index < classes; ++class_index)
        model.queues[index].service.push_back({rate(), {}});
    }
    return model;
  }

  void add_route(Service& service, Route route) {
    const auto same = [&](const Route& other) {
      return other.target == route.target && other.index == route.index;
    };
    route.probability = between(1, 4);
    if (std::ranges::none_of(service.routes, same)) service.routes.push_back(route);
  }

  static void normalize(Service& service) {
    double total = 0;
    for (const Route& route : service.routes) total += route.probability;
    for (Route& route : service.routes) route.probability /= total;
  }

  /// A cycle through some of the queues, with short cuts and self-routes.
  void route_round(Model& model, int class_index, int visited) {
    const std::vector<int> order = shuffled(int(model.queues.size()));
    for (int place = 0; place < visited; ++place) {
      Service& service = model.queues[order[place]].service[class_index];
      add_route(service, {Target::queue, order[(place + 1) % visited]});
      while (one_in(2)) add_route(service, {Target::queue, order[between(0, visited - 1)]});
      normalize(service);
    }
  }

  Model open_attempt(bool lossy) {
    const int queues = between(1, 4);
    const bool routed = !lossy && queues > 1 && one_in(2);
    const bool negative = one_in(3);
    Model model = bare(queues, 1);
    if (routed) {
      std::vector<int> to = shuffled(queues);
      to.resize(between(2, queues));
      model.routers.push_back({"r", RouterPolicy(between(0, 1)), to, WhenFull(between(0, 1)), rate()});
    }
    for (Queue& queue : model.queues) {
      queue.capacity = between(1, 5);
      queue.servers = one_in(3) ? between(2, 3) : 1;
      queue.when_full = !lossy && one_in(2) ? WhenFull::block : WhenFull::drop;
      queue.arrivals = rate() / 3;
      queue.negative_arrivals = negative && one_in(3) ? rate() / 4 : 0;
      add_route(queue.service[0], {Target::exit, 0});
      if (routed && one_in(2)) add_route(queue.service[0], {Target::router, 0});
      while (one_in(2))
        add_route(queue.service[0], {Target::queue, between(0, queues - 1), 0, negative && one_in(2)});
      normalize(queue.service[0]);
    }
    return model;
  }

  std::mt19937_64 generator_;
};

}  // namespace exactq::test
