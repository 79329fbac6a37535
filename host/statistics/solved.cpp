#include "host/statistics/solved.hpp"

#include <cmath>
#include <limits>

#include "host/chain/general/general_chain.hpp"
#include "host/solver/general_states.hpp"
#include "host/statistics/expression.hpp"
#include "host/statistics/figures.hpp"
#include "host/statistics/spreads.hpp"
#include "kernels/common/window.hpp"

namespace exactq {
namespace {

/// The means of what a window would observe. Every term of their sums is positive, so small ones keep their
/// digits.
class SolvedFigures final : public Figures {
 public:
  SolvedFigures(const Chain& chain, const Solution& solution, const Measurement& measurement,
                uint64_t max_memory, const Heartbeat& heartbeat)
      : means_(measurement.rules.size()) {
    constexpr uint32_t width = 32;
    HostArena arena;
    const ChainView view = chain.table.place(arena);
    const ProgramView program = {measurement.program.data(), uint32_t(measurement.program.size())};
    std::vector<Length> x(solution.columns + 1);
    std::vector<Length> states(x.size() * width);
    std::vector<uint64_t> values(means_.size() * width);
    std::vector<double> rates(flow_gauges * view.places);
    for (size_t first = 0; first < solution.size(); first += width) {
      heartbeat();
      const std::span<const double> chances =
          std::span(solution.probability).subspan(first, lesser<size_t>(width, solution.size() - first));
      for (size_t lane = 0; lane < chances.size(); ++lane) {
        std::ranges::copy(solution.state(first + lane), x.begin());
        for (uint32_t column = 0; column < solution.columns; ++column)
          states[column * width + lane] = x[column];
        if (!measurement.rate_meters.empty()) add_exact_rates(view, x.data(), chances[lane], rates);
      }
      std::ranges::fill(values, 0);
      run_program<width>(
          program, [&](int64_t column) { return &states[column * width]; },
          [&](int64_t observable) { return &values[observable * width]; });
      for (size_t observable = 0; observable < means_.size(); ++observable)
        for (size_t lane = 0; lane < chances.size(); ++lane)
          means_[observable] += chances[lane] * double(int64_t(values[observable * width + lane]));
    }
    for (const Meter& meter : measurement.rate_meters)
      means_[meter.observable] = read_meter(meter, rates.data()) * meter.units;
    if (measurement.count_meters.empty()) return;
    rates = solved_count_rates(chain, solution, max_memory, heartbeat);
    for (const Meter& meter : measurement.count_meters)
      for (uint32_t next = 0; next < meter.count; ++next)
        means_[meter.observable] +=
            rates[measurement.counted_gauges[meter.first + next]] / chain.general->total_rate;
  }

  [[nodiscard]] Interval mean(const Quantity& quantity) const override {
    return exactly(quantity.scale *
                   (quantity.least + (quantity.observable == nobody ? 0 : means_[quantity.observable])));
  }

  [[nodiscard]] Interval ratio(const Quantity& numerator, const Quantity& denominator) const override {
    const double below = mean(denominator).value;
    return exactly(below > 0 ? mean(numerator).value / below : std::numeric_limits<double>::quiet_NaN());
  }

 private:
  static Interval exactly(double value) { return {value, value, value}; }

  std::vector<double> means_;
};

std::vector<double> solved_chances(const Chain& chain, const Solution& solution,
                                   const std::vector<Term>& conditions, uint64_t max_memory,
                                   const Heartbeat& heartbeat) {
  Observables observables;
  std::vector<Quantity> quantities;
  quantities.reserve(conditions.size());
  for (const Term& condition : conditions) quantities.push_back(observables.add(condition));
  const SolvedFigures figures(chain, solution, observables.measure(1, 1), max_memory, heartbeat);
  std::vector<double> chances;
  chances.reserve(quantities.size());
  for (const Quantity& quantity : quantities) chances.push_back(figures.mean(quantity).value);
  return chances;
}

}  // namespace

Estimate solved_figures(const Chain& given, const SolveOptions& what, uint64_t max_memory,
                        Persistence persistence, const Heartbeat& heartbeat) {
  // A basic chain is solved on its own tables, whatever others its times need.
  std::optional<Chain> plain;
  if (given.basic && given.general) plain.emplace(given).general.reset();
  const Chain& chain = plain ? *plain : given;
  std::vector<std::optional<TimeQuestion>> times;
  const StateTerms state(chain);
  Observables observables;
  std::vector<std::pair<Quantity, Quantity>> asked;
  Spreads quantiles;
  for (const Query& query : what.queries) {
    times.push_back(time_question(query, chain.model));
    if (times.back() || query.kind == QueryKind::quantile) {
      if (!times.back()) quantiles.add(query, state);
      asked.emplace_back();
      continue;
    }
    // Its two signs apart, since a sum that counted from its least value would lose a small mean's digits.
    const Expression parsed = parse_expression(query, state);
    asked.emplace_back(observables.add(greatest_of(parsed.value, 0), 1 / parsed.parts),
                       observables.add(greatest_of(parsed.value * -1, 0), 1 / parsed.parts));
  }
  const Solution solution = solve_chain(chain, max_memory, heartbeat);
  const Census census = [&](const std::vector<Term>& conditions) {
    return solved_chances(chain, solution, conditions, max_memory, heartbeat);
  };
  Metrics metrics = chain_metrics(state, what.distributions, observables);
  Spreads bins;
  bins.adopt(bins.tune(state, metrics, census), state, metrics, observables);
  const SolvedFigures figures(chain, solution, observables.measure(1, 1), max_memory, heartbeat);

  Estimate result = tabulate(chain.model, metrics, figures);
  const std::vector<TimeAnswer> timed =
      solve_times(given, solution, times, persistence, max_memory, heartbeat);
  uint32_t next_quantile = 0;
  for (size_t index = 0; index < asked.size(); ++index) {
    if (times[index]) {
      result.estimates.push_back({what.queries[index], timed[index].interval, timed[index].note});
      continue;
    }
    double value = figures.mean(asked[index].first).value - figures.mean(asked[index].second).value;
    if (what.queries[index].kind == QueryKind::probability) value = std::min(value, 1.0);
    if (what.queries[index].kind == QueryKind::quantile) value = quantiles.solved(next_quantile++, census);
    result.estimates.push_back({what.queries[index], {value, value, value}, ""});
  }
  result.guarantee = Guarantee::solved;
  result.stopped_by = StopReason::solved;
  result.confidence = 1;
  result.states = solution.size();
  return result;
}

}  // namespace exactq
