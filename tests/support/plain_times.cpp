#include "tests/support/plain_times.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exactq::test {
namespace {

/// Calls `use(customer, place, class_index, is_blocked)` for everybody.
template <class State, class Use>
void for_each_customer(State& state, Use use) {
  for (int place = 0; place < std::ssize(state.places); ++place)
    for (auto& customer : state.places[place]) use(customer, place, customer.class_index, false);
  for (auto& blocked : state.blocked) use(blocked.customer, blocked.queue, blocked.served_class, true);
}

struct Link {
  int from;
  int to;
  double rate;
};

/// By Taylor's series, in steps that are short beside every rate.
std::vector<double> evolved(std::vector<double> mass, const std::vector<Link>& links,
                            const std::vector<double>& leaving, double time) {
  const int steps = 1 + int(12 * time * (leaving.empty() ? 0 : std::ranges::max(leaving)));
  for (int step = 0; step < steps; ++step) {
    std::vector<double> term = mass;
    for (int order = 1; order <= 5; ++order) {
      std::vector<double> next(mass.size());
      for (const Link& link : links) next[link.to] += term[link.from] * link.rate;
      for (std::size_t state = 0; state < mass.size(); ++state)
        mass[state] += term[state] = (next[state] - leaving[state] * term[state]) * time / steps / order;
    }
  }
  return mass;
}

}  // namespace

PlainTimes::PlainTimes(const Model& model, const PlainNetwork& network)
    : rules_(model, unlimited), network_(network), classes_(std::max(1, int(model.classes.size()))) {}

std::vector<int> PlainTimes::classes(int class_index) const {
  std::vector<int> all(class_index < 0 ? classes_ : 1);
  std::iota(all.begin(), all.end(), std::max(class_index, 0));
  return all;
}

std::pair<PlainTimes::Flux, PlainTimes::Flux> PlainTimes::flux(const Zone& zone, double time) const {
  std::map<plain::Snapshot, int> numbers;
  std::vector<const plain::Snapshot*> found;
  std::vector<double> mass;
  const auto number_of = [&](const plain::Snapshot& state) {
    const auto [entry, is_new] = numbers.try_emplace(state, int(found.size()));
    if (is_new) found.push_back(&entry->first);
    mass.resize(found.size());
    return entry->second;
  };
  for (plain::Outcome steady : network_.snapshots()) {
    for_each_customer(steady.state, [&](plain::Customer& customer, int place, int class_index, bool blocked) {
      if (!zone(place, class_index, blocked ? nullptr : &customer)) return;
      customer.marked = true;
      const int number = number_of(steady.state);
      mass[number] += steady.weight;
      customer.marked = false;
    });
  }

  std::vector<Link> links;
  std::vector<double> leaving;
  std::vector<Flux> ending;
  for (int from = 0; from < std::ssize(found); ++from) {
    leaving.push_back(0);
    ending.emplace_back();
    for (const plain::Outcome& move : rules_.moves(*found[from])) {
      bool stays = false;
      bool exists = false;
      for_each_customer(move.state,
                        [&](const plain::Customer& customer, int place, int class_index, bool blocked) {
                          exists |= customer.marked;
                          stays |= customer.marked && zone(place, class_index, blocked ? nullptr : &customer);
                        });
      leaving[from] += move.weight;
      if (stays) links.push_back({from, number_of(move.state), move.weight});
      if (!stays) ending[from].all += move.weight;
      if (!exists) ending[from].unserved += move.weight;
    }
  }
  const auto flux_of = [&](const std::vector<double>& marks) {
    Flux sum;
    for (std::size_t state = 0; state < marks.size(); ++state) {
      sum.all += marks[state] * ending[state].all;
      sum.unserved += marks[state] * ending[state].unserved;
    }
    return sum;
  };
  return {flux_of(mass), flux_of(evolved(mass, links, leaving, time))};
}

double PlainTimes::wait_over(int queue, int class_index, double time) const {
  double late = 0;
  double entering = 0;
  for (const int own : classes(class_index)) {
    const auto [first, later] = flux(
        [&](int place, int other, const plain::Customer* unblocked) {
          return place == queue && other == own && unblocked != nullptr && unblocked->phase < 0;
        },
        time);
    late += later.all + first.unserved - later.unserved;
    entering +=
        network_.throughput(queue * classes_ + own) + network_.abandonment_rate(queue * classes_ + own);
  }
  return late / entering;
}

double PlainTimes::stay_over(int queue, int class_index, double time) const {
  double late = 0;
  double entering = 0;
  for (const int own : classes(class_index)) {
    const auto [first, later] = flux(
        [&](int place, int other, const plain::Customer*) { return place == queue && other == own; }, time);
    late += later.all;
    entering += first.all;
  }
  return late / entering;
}

double PlainTimes::passage_over(double time) const {
  const auto [first, later] = flux([](int, int, const plain::Customer*) { return true; }, time);
  return later.all / first.all;
}

}  // namespace exactq::test
