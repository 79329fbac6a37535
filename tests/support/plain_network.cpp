#include "tests/support/plain_network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace exactq::test {
namespace {

/// For each state, the other states that it is linked with, and the rate of each link.
using Links = std::vector<std::map<int, double>>;

Links reversed(const Links& links) {
  Links result(links.size());
  for (int from = 0; from < std::ssize(links); ++from) {
    for (const auto& [to, rate] : links[from]) result[to][from] = rate;
  }
  return result;
}

void mark_reached(const Links& links, int first, std::vector<bool>& seen) {
  seen[first] = true;
  for (std::vector<int> pending{first}; !pending.empty();) {
    const int state = pending.back();
    pending.pop_back();
    for (const auto& [next, rate] : links[state]) {
      if (!seen[next]) pending.push_back(next);
      seen[next] = true;
    }
  }
}

std::vector<int> recurrent_states(const Links& out) {
  // The last state from which a backward search has to start again is recurrent.
  const Links in = reversed(out);
  std::vector<bool> seen(out.size());
  int last = 0;
  for (int state = 0; state < std::ssize(out); ++state) {
    if (!seen[state]) mark_reached(in, last = state, seen);
  }
  seen.assign(out.size(), false);
  mark_reached(in, last, seen);
  if (std::ranges::count(seen, false) > 0) throw std::domain_error("the network has several steady states");
  seen.assign(out.size(), false);
  mark_reached(out, last, seen);
  std::vector<int> states;
  for (int state = 0; state < std::ssize(out); ++state) {
    if (seen[state]) states.push_back(state);
  }
  return states;
}

void normalize(std::vector<double>& law) {
  const double sum = std::accumulate(law.begin(), law.end(), 0.0);
  for (double& p : law) p /= sum;
}

/// Takes the states out one by one, passing their flow on to those that remain.
std::vector<double> solve_directly(const Links& out) {
  const std::size_t n = out.size();
  std::vector<std::vector<double>> flow(n, std::vector<double>(n));
  for (std::size_t from = 0; from < n; ++from) {
    for (const auto& [to, rate] : out[from]) flow[from][to] = rate;
  }
  std::vector<double> leaving(n);
  for (std::size_t gone = n - 1; gone > 0; --gone) {
    for (std::size_t to = 0; to < gone; ++to) leaving[gone] += flow[gone][to];
    for (std::size_t from = 0; from < gone; ++from) {
      const double share = flow[from][gone] / leaving[gone];
      for (std::size_t to = 0; share > 0 && to < gone; ++to) flow[from][to] += share * flow[gone][to];
    }
  }
  std::vector<double> law(n);
  law[0] = 1;
  for (std::size_t to = 1; to < n; ++to) {
    for (std::size_t from = 0; from < to; ++from) law[to] += law[from] * flow[from][to] / leaving[to];
  }
  normalize(law);
  return law;
}

/// Balances each state in turn. Moving only part of the way keeps a periodic chain from oscillating.
std::vector<double> solve_by_sweeps(const Links& out) {
  std::vector<std::vector<std::pair<int, double>>> in;
  for (const auto& links : reversed(out)) in.emplace_back(links.begin(), links.end());
  std::vector<double> leaving(out.size());
  for (const auto& links : in) {
    for (const auto& [from, rate] : links) leaving[from] += rate;
  }
  std::vector<double> law(out.size(), 1);
  for (int sweep = 0; sweep < 1'000'000; ++sweep) {
    double worst = 0;
    for (std::size_t state = 0; state < law.size(); ++state) {
      double balanced = 0;
      for (const auto& [from, rate] : in[state]) balanced += law[from] * rate / leaving[state];
      worst = std::max(worst, std::abs(balanced - law[state]) / std::max(balanced, 1e-200));
      law[state] = 0.125 * law[state] + 0.875 * balanced;
    }
    normalize(law);
    if (worst < 1e-13) return law;
  }
  throw std::runtime_error("the balance equations did not converge");
}

}  // namespace

PlainNetwork::PlainNetwork(const Model& model, Limits limits)
    : classes_(std::max(1, int(model.classes.size()))) {
  const plain::Rules rules(model, limits.open_customers);
  std::map<plain::Snapshot, int> numbers{{rules.start(), 0}};
  std::vector<const plain::Snapshot*> found{&numbers.begin()->first};
  Links out;
  std::vector<Rates> tallies;
  for (int from = 0; from < std::ssize(found); ++from) {
    out.emplace_back();
    tallies.emplace_back();
    for (plain::Outcome& move : rules.moves(*found[from])) {
      const auto [to, is_new] = numbers.try_emplace(std::move(move.state), int(found.size()));
      if (is_new) found.push_back(&to->first);
      if (to->second != from) out[from][to->second] += move.weight;
      for (const plain::Count& count : move.counts) tallies[from][{count.tally, count.index}] += move.weight;
    }
    if (found.size() > limits.states) throw std::length_error("the network has too many states");
  }

  const std::vector<int> kept = recurrent_states(out);
  states_ = kept.size();
  Links chain(states_);
  for (std::size_t i = 0; i < states_; ++i) {
    for (const auto& [to, rate] : out[kept[i]])
      chain[i][int(std::ranges::lower_bound(kept, to) - kept.begin())] = rate;
  }
  const std::vector<double> law = states_ <= 500 ? solve_directly(chain) : solve_by_sweeps(chain);
  for (std::size_t i = 0; i < states_; ++i) {
    law_[rules.row(*found[kept[i]])] += law[i];
    snapshots_.push_back({*found[kept[i]], law[i]});
    for (const auto& [tally, rate] : tallies[kept[i]]) rates_[tally] += law[i] * rate;
  }
}

double PlainNetwork::length(int column) const {
  double mean = 0;
  for (const auto& [row, probability] : law_) mean += probability * row[column];
  return mean;
}

double PlainNetwork::rate(plain::Tally tally, int index) const {
  const auto found = rates_.find({tally, index});
  return found == rates_.end() ? 0 : found->second;
}

double PlainNetwork::losses(plain::Tally tally, int index, int class_index) const {
  double sum = 0;
  for (int c = 0; c < classes_; ++c)
    sum += class_index < 0 || c == class_index ? rate(tally, index * classes_ + c) : 0;
  return sum;
}

}  // namespace exactq::test
