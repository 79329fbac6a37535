// Small finite networks that add the keys which JMT files need to those of RandomGeneral.
#pragma once

#include <utility>

#include <exactq/error.hpp>

#include "tests/support/random_general.hpp"

namespace exactq::test {

/// Changes are made at random, and those that `validate` refuses are drawn again. The models are in normal
/// form.
class RandomImported {
 public:
  explicit RandomImported(std::uint64_t seed) : general_(seed), engine_(seed + 1) {}

  Model next() {
    for (;;) {
      model_ = general_.next();
      if (one_in(2)) overfill();
      for (Queue& queue : model_.queues) change(queue);
      for (Router& router : model_.routers) change(router);
      if (!model_.forks.empty()) change_forks();
      for (Region& region : model_.regions) change(region);
      try {
        validate(model_);
        return model_;
      } catch (const InputError&) {
        continue;
      }
    }
  }

 private:
  int below(int bound) { return int(engine_() % std::uint64_t(bound)); }
  bool one_in(int cases) { return below(cases) == 0; }
  [[nodiscard]] int classes() const { return std::max(1, int(model_.classes.size())); }
  [[nodiscard]] bool has_open_class() const {
    return model_.classes.empty() ? !model_.customers
                                  : std::ranges::any_of(model_.classes, &CustomerClass::open);
  }

  void overfill() {
    for (Router& router : model_.routers) router.when_full = WhenFull::block;
    for (Queue& queue : model_.queues) {
      if (queue.when_full == WhenFull::wait || one_in(2)) queue.when_full = WhenFull::overfill;
      if (std::ranges::any_of(queue.service, &Service::instant)) continue;
      queue.servers = std::min({queue.servers, queue.capacity, 2});
      if (queue.discipline == Discipline::sharing || queue.discipline == Discipline::priority)
        queue.discipline = Discipline::fcfs;
      for (Service& service : queue.service) {
        service.weight = 1;
        if (queue.when_full == WhenFull::overfill) service.patience = 0;
      }
    }
  }

  void change(Queue& queue) {
    if (one_in(6)) queue.service[below(classes())].start_speed = {1, 0.5 + below(3), 2};
    if (model_.classes.empty()) return;
    queue.shares_by_class = queue.discipline == Discipline::sharing && queue.servers == 1 && one_in(2);
    if (queue.discipline != Discipline::fcfs || one_in(2)) return;
    queue.discipline = Discipline::head_of_line;
    for (int c = 0; c < classes(); ++c) queue.ranks.push_back(below(2));
  }

  void change(Router& router) {
    router.skips_full = one_in(2);
    if (router.policy == RouterPolicy::round_robin) {
      if (one_in(2)) router.to.push_back(router.to.front());
    } else if (one_in(2)) {
      router.policy = RouterPolicy::least_busy;
    }
  }

  void change_forks() {
    Fork& fork = model_.forks[0];
    Join& join = model_.joins[0];
    Queue& left = model_.queues[fork.to[0].index];
    const bool is_nested = model_.forks.size() > 1;
    if (!is_nested && one_in(3)) fork.to[0].tasks = 2;
    if (!is_nested && one_in(3)) {
      // Late tasks are ahead of the next ones in a single line, and so only finitely many.
      Queue& right = model_.queues[fork.to[1].index];
      for (int c = 0; c < classes(); ++c) {
        if (left.service[c].routes.empty()) continue;
        right.service[c].routes = {{Target::queue, fork.to[0].index, 1}};
        left.service[c].routes = {{Target::join, 0, 1}};
      }
      for (Queue* queue : {&left, &right}) {
        queue->servers = 1;
        queue->discipline = Discipline::fcfs;
        queue->ranks.clear();
      }
      fork.to = {{Target::queue, fork.to[1].index, 2 + int(classes() == 1)}};
      join.quorum = 1 + below(2);
    }
    if (classes() > 1 && one_in(3)) fork.to[0].to_class = below(classes());
    if (const std::optional<int> c = fork.to[0].to_class; c && one_in(2)) {
      join.class_quorum.resize(classes());
      join.class_quorum[*c] = std::exchange(join.quorum, 0);
    }
    if (!is_nested && one_in(3)) add_twin_fork();
    if (!one_in(3)) return;
    Region region{"gang", {}, 1, WhenRegionFull::queue};
    for (int f = 0; f < std::ssize(model_.forks); ++f) {
      if (model_.forks[f].join == 0) region.forks.push_back(f);
    }
    model_.regions.push_back(region);
  }

  void add_twin_fork() {
    Fork twin = model_.forks[0];
    twin.name = "twin";
    twin.to.resize(1);
    model_.forks.push_back(twin);
    for (Queue& queue : model_.queues) {
      for (Service& service : queue.service) {
        const auto to_fork = std::ranges::find(service.routes, Target::fork, &Route::target);
        if (to_fork != service.routes.end())
          service.routes.push_back({Target::fork, 1, to_fork->probability /= 2});
      }
    }
  }

  void change(Region& region) {
    if (has_open_class() && region.name == "pool" && one_in(2)) {
      region.when_full = WhenRegionFull::queue;
      region.waiting_room = 1 + below(2);
    }
    if (model_.classes.empty() || one_in(3)) return;
    region.capacity += below(2);
    for (int c = 0; c < classes(); ++c) {
      region.terms.push_back({one_in(2) ? 1 : unlimited, 1 + below(region.capacity), below(2)});
      if (region.waiting_room != unlimited && one_in(3)) region.terms.back().when_full = WhenRegionFull::drop;
    }
  }

  RandomGeneral general_;
  std::mt19937_64 engine_;
  Model model_;
};

}  // namespace exactq::test
