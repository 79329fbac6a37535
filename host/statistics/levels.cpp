#include "host/statistics/levels.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

namespace exactq {
namespace {

constexpr int64_t cuts_a_round = 32;
constexpr int64_t dense_levels = 200;
constexpr int64_t most_bins = 100;
/// How far off a pilot's odds may be, with the quantile still among the dense levels.
constexpr double pilot_leeway = 4;
/// The mass at each end that bins need not resolve.
constexpr double outer_mass = 1e-5;

/// A solved chance that equals the share may differ from it by rounding.
bool is_within(double chance, double share) { return chance <= (1 - share) * (1 + 1e-10); }

/// Closes in on quantiles of one term.
class Bracketing {
 public:
  Bracketing(const Term& term, std::vector<double> shares)
      : term_(term), shares_(std::move(shares)), chances_{{term.low - 1, 1}, {term.high, 0}} {}

  /// Adds the conditions whose chances it wants next, and will take from `learn`.
  void ask(std::vector<Term>& conditions) {
    asked_.clear();
    const bool first_round = chances_.size() == 2;
    for (const double share : shares_) {
      const auto above = bracket(share);
      const int64_t below = std::prev(above)->first;
      const int64_t step = divide_up(above->first - below, cuts_a_round);
      for (int64_t level = below + step; level < above->first; level += step) asked_.insert(level);
    }
    // An unlimited queue lies near the foot of its range.
    for (int64_t step = 1; first_round && step <= term_.high - term_.low; step *= 2)
      asked_.insert(term_.low - 1 + step);
    for (const int64_t level : asked_) conditions.push_back(exceeds(term_, level));
  }

  void learn(std::span<const double>& chances) {
    for (const int64_t level : asked_) {
      chances_[level] = chances.front();
      chances = chances.subspan(1);
    }
  }

  [[nodiscard]] Levels quantiles() const {
    Levels found;
    found.reserve(shares_.size());
    for (const double share : shares_) found.push_back(bracket(share)->first);
    return found;
  }

 private:
  [[nodiscard]] std::map<int64_t, double>::const_iterator bracket(double share) const {
    return std::find_if(std::next(chances_.begin()), chances_.end(),
                        [&](const auto& entry) { return is_within(entry.second, share); });
  }

  const Term& term_;
  std::vector<double> shares_;
  std::map<int64_t, double> chances_;  ///< Of exceeding each level.
  std::set<int64_t> asked_;
};

void close_in(std::span<Bracketing> all, const Census& census) {
  for (;;) {
    std::vector<Term> conditions;
    for (Bracketing& one : all) one.ask(conditions);
    if (conditions.empty()) return;
    const std::vector<double> chances = census(conditions);
    std::span<const double> rest = chances;
    for (Bracketing& one : all) one.learn(rest);
  }
}

/// The least of 1, 2, 5, 10 and so on that is not below `width`.
int64_t round_width(int64_t width) {
  for (int64_t power = 1;; power *= 10)
    for (const int64_t factor : {1, 2, 5})
      if (factor * power >= width) return factor * power;
}

}  // namespace

Levels counted_quantiles(const Term& term, const std::vector<double>& shares, const Census& census) {
  Bracketing one(term, shares);
  close_in({&one, 1}, census);
  return one.quantiles();
}

Levels quantile_levels(const Term& term, double share, const Census& census) {
  int64_t first = term.low;
  int64_t last = term.high;
  std::set<int64_t> levels;
  if (last - first > cuts_a_round) {
    const auto with_odds = [&](double factor) { return share * factor / (share * factor + 1 - share); };
    const Levels seen =
        counted_quantiles(term, {with_odds(1 / pilot_leeway), with_odds(pilot_leeway), 0.5, share}, census);
    // A short pilot sees little of a tail, so the dense levels go on past it.
    const int64_t outward = (seen[3] - seen[2]) / 2;
    first = std::max(first, seen[0] + std::min<int64_t>(outward, 0) - 4);
    last = std::min(last, seen[1] + std::max<int64_t>(outward, 0) + 4);
    levels = {seen[3] - 1, seen[3]};
  }
  const int64_t step = std::max<int64_t>(1, divide_up(last - first, dense_levels));
  for (int64_t level = first; level <= last; level += step) levels.insert(level);
  for (int64_t away = step; away <= term.high - term.low; away += std::max(step, away / 2))
    levels.insert({first - away, last + away});
  // No run passes the range's end, but an unlimited queue could.
  levels.insert(term.high);
  return {levels.lower_bound(term.low), levels.upper_bound(term.high)};
}

Interval quantile_among(const Term& term, double share, const Levels& levels,
                        const std::function<Interval(size_t)>& chance_at, double widening) {
  size_t first_within = 0;
  for (size_t last = levels.size() - 1; first_within < last;) {
    const size_t middle = (first_within + last) / 2;
    if (is_within(chance_at(middle).value, share)) {
      last = middle;
    } else {
      first_within = middle + 1;
    }
  }
  const auto below = double(first_within == 0 ? term.low - 1 : levels[first_within - 1]);
  const double earlier = first_within == 0 ? 1 : chance_at(first_within - 1).value;
  const double part = std::fmin(1, (earlier - (1 - share)) / (earlier - chance_at(first_within).value));
  Interval found = {below + std::max(1.0, std::ceil(part * (double(levels[first_within]) - below))),
                    double(term.low), INFINITY};
  for (size_t index = first_within; index-- > 0;) {
    const auto [chance, low, high] = chance_at(index);
    if (is_within(chance - widening * (chance - low), share)) continue;
    found.low = double(levels[index] + 1);
    break;
  }
  for (size_t index = first_within; index < levels.size() && std::isinf(found.high); ++index) {
    const auto [chance, low, high] = chance_at(index);
    if (is_within(chance + widening * (high - chance), share)) found.high = double(levels[index]);
  }
  return found;
}

std::vector<Levels> bin_edges(const std::vector<Term>& lengths, const Levels& reach, const Census& census) {
  std::vector<Term> outgrows;
  outgrows.reserve(lengths.size());
  for (size_t index = 0; index < lengths.size(); ++index)
    outgrows.push_back(exceeds(lengths[index], reach[index]));
  std::vector<Levels> edges(lengths.size());
  if (std::ranges::all_of(outgrows, [](const Term& term) { return term.high == 0; })) return edges;
  const std::vector<double> chances = census(outgrows);
  std::vector<Bracketing> long_ones;
  for (size_t index = 0; index < lengths.size(); ++index)
    if (chances[index] > outer_mass)
      long_ones.emplace_back(lengths[index], std::vector{outer_mass, 1 - outer_mass});
  close_in(long_ones, census);

  auto next = long_ones.begin();
  for (size_t index = 0; index < lengths.size(); ++index) {
    if (chances[index] <= outer_mass) continue;
    const Levels seen = next++->quantiles();
    const int64_t room = (seen[1] - seen[0]) / 4 + 2;
    const int64_t first = std::max<int64_t>(0, seen[0] - room);
    const int64_t last = std::min(lengths[index].high, seen[1] + room);
    const int64_t width = round_width(divide_up(last - first, most_bins));
    if (first >= width) edges[index].push_back(0);
    for (int64_t edge = first / width * width; edge <= last; edge += width) edges[index].push_back(edge);
  }
  return edges;
}

}  // namespace exactq
