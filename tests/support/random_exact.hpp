// Small general networks of the shapes that exact methods take.
#pragma once

#include <array>
#include <cmath>
#include <map>

#include "tests/support/random_networks.hpp"

namespace exactq::test {

class RandomExact {
 public:
  explicit RandomExact(std::uint64_t seed) : dice_(seed) {}

  /// Most have a product form, and the rest just miss it. Open customers are few, so a cut at 6 leaves out
  /// little. With `in_turn`, every queue serves closed classes in turn, so some can never be overtaken.
  Model near_product_form(bool in_turn) {
    return first_valid([&] {
      const int classes = in_turn ? dice_.between(2, 3) : dice_.between(1, 3);
      Model model = bare(dice_.between(in_turn ? 1 : 2, 3), classes);
      const int open = in_turn || dice_.one_in(2) ? 0 : dice_.between(1, std::min(classes, 2));
      for (int c = 0; c < classes; ++c)
        model.classes.push_back(
            {fmt::format("c{}", c), c < open ? 0 : dice_.between(c == open, 5 - classes), 0, c < open});
      for (int c = 0; c < classes; ++c) route_class(model, c, c < open ? 0 : open, c < open ? open : classes);
      for (Queue& queue : model.queues) choose_station(queue, in_turn, open);
      return model;
    });
  }

  /// A line or a loop, with its queues in any order.
  Model line(int queues, int most_capacity, int most_phases) {
    return first_valid([&] {
      Model model = bare(queues, 1);
      const std::vector<int> order = shuffled(queues);
      const bool is_loop = queues > 1 && dice_.one_in(2);
      int places = 0;
      for (int k = 0; k < queues; ++k) {
        Queue& queue = model.queues[order[k]];
        places += queue.capacity = dice_.between(1, most_capacity);
        queue.when_full = WhenFull::wait;
        const bool goes_on = is_loop || k + 1 < queues;
        queue.service[0] = {
            rate(), {{goes_on ? Target::queue : Target::exit, goes_on ? order[(k + 1) % queues] : 0, 1}}};
        queue.service[0].scv = 1.0 / dice_.between(k == 0 && places % 2 == 0 ? 2 : 1, most_phases);
      }
      if (is_loop) model.customers = dice_.between(1, places - 1);
      if (is_loop && dice_.one_in(4)) model.queues[0].capacity = unlimited;
      if (!is_loop) model.queues[order[0]].arrivals = rate();
      return model;
    });
  }

  /// A finite exponential network of one class, with rising speeds, impatience, random ties or a source.
  Model monotone(bool open, bool lossy) {
    return first_valid([&] {
      Model model = open ? dice_.open(lossy) : dice_.closed(dice_.between(2, 3), dice_.between(2, 5));
      for (Queue& queue : model.queues) {
        queue.negative_arrivals = 0;
        for (Route& route : queue.service[0].routes) route.negative = false;
        if (open) queue.capacity = std::min(queue.capacity, 3);
        if (dice_.one_in(2)) queue.speed = {0.5, 0.5 + rate(), 3};
        if (open && queue.servers < queue.capacity && dice_.one_in(2)) queue.service[0].patience = rate();
      }
      model.queues[0].speed = {0.75, 1.5};
      for (Router& router : model.routers) {
        router.random_ties = !dice_.one_in(4);
        if (router.to.size() > 1 && dice_.one_in(2)) router.choices = int(router.to.size()) - 1;
      }
      if (open && dice_.one_in(4)) model.sources.push_back({"in", {rate(), {{Target::queue, 0, 1}}}});
      return model;
    });
  }

 private:
  template <class Make>
  static Model first_valid(Make make) {
    for (int attempt = 0;; ++attempt) {
      try {
        Model model = make();
        validate(model);
        return model;
      } catch (const InputError&) {
        if (attempt == 1000) throw;
      }
    }
  }

  double rate() { return dice_.between(5, 20) / 10.0; }

  std::vector<int> shuffled(int count) {
    std::vector<int> order;
    for (int k = 0; k < count; ++k) order.insert(order.begin() + dice_.between(0, k), k);
    return order;
  }

  static Model bare(int queues, int classes) {
    Model model;
    for (int k = 0; k < queues; ++k) {
      Queue& queue = model.queues.emplace_back();
      queue.name = fmt::format("q{}", k);
      queue.service.resize(classes);
    }
    return model;
  }

  /// A tour of some queues, with detours that may turn it into another of the classes [first, last).
  void route_class(Model& model, int c, int first, int last) {
    std::vector<int> tour = shuffled(int(model.queues.size()));
    tour.resize(dice_.between(1, int(tour.size()) + 1) > 1 ? tour.size() : (tour.size() + 1) / 2);
    const bool open = model.classes[c].open;
    if (open) model.queues[tour[0]].service[c].arrivals = rate() / 16;
    for (size_t k = 0; k < tour.size(); ++k) {
      const bool leaves = open && k + 1 == tour.size();
      std::vector<Route> routes = {
          {leaves ? Target::exit : Target::queue, leaves ? 0 : tour[(k + 1) % tour.size()], 1}};
      if (dice_.one_in(4)) {
        routes[0].probability = 0.75;
        routes.push_back({Target::queue, tour[dice_.between(0, int(tour.size()) - 1)], 0.25});
      }
      if (const int other = dice_.between(first, last - 1); other != c && !leaves && dice_.one_in(3))
        routes.back().to_class = other;
      model.queues[tour[k]].service[c].routes = routes;
    }
  }

  void choose_station(Queue& queue, bool in_turn, int open) {
    constexpr std::array orders = {Discipline::fcfs,    Discipline::fcfs,    Discipline::lcfs,
                                   Discipline::random,  Discipline::sharing, Discipline::sharing,
                                   Discipline::sharing, Discipline::priority};
    queue.discipline = orders[dice_.between(0, in_turn ? 3 : 7)];
    queue.servers = !in_turn && dice_.one_in(4) ? unlimited : dice_.one_in(4) ? 2 : 1;
    queue.when_full = open > 0 ? WhenFull::drop : WhenFull::block;
    if (!in_turn && dice_.one_in(3)) queue.speed = {1, rate(), rate()};
    if (!in_turn && dice_.one_in(8)) queue.capacity = dice_.between(1, 4);
    const bool any_law =
        queue.servers == unlimited || queue.discipline == Discipline::sharing || dice_.one_in(12);
    const double common = rate();
    const bool impatient = !any_law && dice_.one_in(3);
    for (int c = 0; c < std::ssize(queue.service); ++c) {
      Service& service = queue.service[c];
      if (service.routes.empty()) continue;
      service.rate = any_law ? rate() : common;
      if (any_law && dice_.one_in(4)) service.scv = dice_.one_in(2) ? 0.5 : 2;
      if (impatient && c < open) service.patience = 1.5;
      if (queue.servers == unlimited && queue.capacity == unlimited && dice_.one_in(5))
        service = {.rate = 0, .routes = service.routes, .instant = true, .arrivals = service.arrivals};
    }
  }

  RandomNetworks dice_;
};

/// The chance that true samples fit a law as badly as these rows, by a chi-square test in which rare rows are
/// pooled, as are any that the law lacks.
template <class Word>
double fit_of(const std::map<std::vector<int>, double>& law, const std::vector<Word>& rows) {
  const size_t width = law.begin()->first.size();
  const auto count = double(rows.size()) / double(width);
  std::map<std::vector<int>, double> seen;
  for (auto row = rows.begin(); row != rows.end(); row += std::ptrdiff_t(width))
    ++seen[{row, row + std::ptrdiff_t(width)}];
  double statistic = 0;
  double freedom = 0;
  double rest_expected = count;
  double rest_seen = count;
  for (const auto& [row, chance] : law) {
    const double expected = chance * count;
    if (expected < 20 || rest_expected - expected < 20) continue;
    statistic += std::pow(seen[row] - expected, 2) / expected;
    ++freedom;
    rest_expected -= expected;
    rest_seen -= seen[row];
  }
  // With one cell, only a row that the law lacks can tell against them.
  if (freedom == 0)
    return std::ranges::all_of(seen, [&](const auto& row) { return law.contains(row.first); });
  statistic += std::pow(rest_seen - rest_expected, 2) / rest_expected;
  // Wilson and Hilferty's cube root is near enough to normal.
  const double variance = 2 / (9 * freedom);
  return std::erfc((std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(2 * variance)) / 2;
}

}  // namespace exactq::test
