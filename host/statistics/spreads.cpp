#include "host/statistics/spreads.hpp"

#include <algorithm>
#include <cmath>

#include <exactq/error.hpp>

#include "host/statistics/intervals.hpp"

namespace exactq {
namespace {

// Each of some hundred levels has a copy of the code.
constexpr size_t most_quantile_code = 2000;
constexpr size_t most_quantiles = 200;
// A run that stopped as soon as its interval shrank to a point would often stop at the wrong one.
constexpr double widening_to_stop = 2.5;

}  // namespace

uint32_t Spreads::add(const Query& query, const StateTerms& state) {
  auto [share, expression] = parse_quantile(query.expression, state);
  if (expression.value.code.size() > most_quantile_code)
    throw InputError("the expression of a quantile is too long; simplify it");
  if (asked_.size() == most_quantiles) throw InputError("there are too many quantiles; split the run");
  asked_.push_back({share, std::move(expression.value), expression.parts});
  return asked_.size() - 1;
}

SpreadChoices Spreads::tune(const StateTerms& state, const Metrics& metrics, const Census& census) const {
  SpreadChoices choices;
  for (const Asked& asked : asked_)
    choices.quantiles.push_back(quantile_levels(asked.term, asked.share, census));
  std::vector<Term> lengths;
  Levels reach;
  for (const QueueMetrics& queue : metrics.queues) {
    if (queue.distribution.empty()) break;
    lengths.push_back(state.queue(lengths.size()));
    reach.push_back(std::ssize(queue.distribution) - 1);
  }
  choices.bins = bin_edges(lengths, reach, census);
  if (std::ranges::all_of(choices.bins, &Levels::empty)) choices.bins.clear();
  return choices;
}

void Spreads::adopt(const SpreadChoices& choices, const StateTerms& state, Metrics& metrics,
                    Observables& observables) {
  for (size_t number = 0; number < asked_.size(); ++number) {
    Asked& asked = asked_[number];
    asked.levels = choices.quantiles.at(number);
    for (const int64_t level : asked.levels)
      asked.chances.push_back(observables.add(exceeds(asked.term, level)));
  }
  for (uint32_t queue = 0; queue < choices.bins.size(); ++queue) {
    const Levels& edges = choices.bins[queue];
    const Term length = state.queue(queue);
    for (size_t bin = 0; bin < edges.size(); ++bin) {
      Term within = exceeds(length, edges[bin] - 1);
      if (bin + 1 < edges.size())
        within = least_of(std::move(within), combine(Op::less, length, edges[bin + 1]));
      metrics.queues.at(queue).bins.emplace_back(edges[bin], observables.add(within));
    }
  }
}

Spreads::Answer Spreads::answer(uint32_t number, const Figures& figures) const {
  const Asked& asked = asked_[number];
  // Exact intervals are slow to find, and few are needed.
  std::vector<std::optional<Interval>> known(asked.levels.size());
  const auto chances = [&](size_t index) {
    return known[index] ? *known[index] : known[index].emplace(figures.mean(asked.chances[index]));
  };
  const auto [value, low, high] = quantile_among(asked.term, asked.share, asked.levels, chances);
  Answer result = {{value / asked.parts, low / asked.parts, high / asked.parts}, "", INFINITY};
  if (!std::isfinite(high)) {
    result.note = "too few replicas passed it for more than a lower bound; run for longer";
    return result;
  }
  // A share that falls on a step of the distribution is never decided, so the chances' precision counts too.
  const auto above = size_t(std::ranges::lower_bound(asked.levels, int64_t(value)) - asked.levels.begin());
  double margin = 0;
  for (size_t near = above - size_t{above > 0}; near <= above && near < known.size(); ++near)
    margin = std::max(margin, (chances(near).high - chances(near).low) / 2);
  result.relative_error = std::min(
      margin / std::min(asked.share, 1 - asked.share),
      relative_error(quantile_among(asked.term, asked.share, asked.levels, chances, widening_to_stop)));
  return result;
}

double Spreads::solved(uint32_t number, const Census& census) const {
  const Asked& asked = asked_[number];
  return double(counted_quantiles(asked.term, {asked.share}, census)[0]) / asked.parts;
}

}  // namespace exactq
