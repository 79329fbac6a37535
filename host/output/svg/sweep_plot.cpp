// Estimates against a swept setting, a panel for each query or metric.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/measures.hpp"
#include "host/output/svg/series.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_series = 400;
constexpr Interval no_figure = {NAN, NAN, NAN};

void add_queries(const Sweep& sweep, const Estimate& model_answer, std::vector<Series>& all) {
  for (std::size_t index = 0; index < model_answer.estimates.size(); ++index) {
    const Query& query = model_answer.estimates[index].query;
    Series& series = all.emplace_back(Series{query_label(query), sweep.key});
    series.probability = query.kind == QueryKind::probability;
    for (const auto& [value, estimate] : sweep.points)
      series.marks.push_back(estimate.error.empty() ? Mark{value, estimate.estimates[index].interval,
                                                           trust_of(estimate.estimates[index])}
                                                    : Mark{value, no_figure});
  }
}

/// A series for each figure that the name stands for.
std::vector<Series> metric_series(const Sweep& sweep, const std::string& name) {
  std::vector<Series> all;
  for (std::size_t point = 0; point < sweep.points.size(); ++point) {
    for (const NamedInterval& figure : figures_named(sweep.points[point].estimate, name)) {
      auto series = std::ranges::find(all, figure.dotted(), &Series::title);
      if (series == all.end()) {
        if (all.size() > most_series) continue;
        series = all.insert(series, {figure.dotted(), sweep.key, {}, figure.metric == "full"});
        for (const SweepPoint& each : sweep.points) series->marks.push_back({each.value, no_figure});
      }
      series->marks[point] = {sweep.points[point].value, figure.interval, trust_of(figure.interval)};
    }
  }
  return all;
}

/// That of the target comes first.
std::vector<Series> series_of(const Sweep& sweep, std::vector<std::string> metrics) {
  const Estimate& model_answer = weakest_of(sweep);
  for (const SweepPoint* point : answered(sweep))
    if (point->estimate.estimates.size() != model_answer.estimates.size() ||
        point->estimate.queues.size() != model_answer.queues.size())
      throw InputError("the points of a sweep must all have the same queues and queries");
  std::vector<Series> all;
  if (sweep.search && !sweep.search->metric.empty()) all = metric_series(sweep, sweep.search->metric);
  add_queries(sweep, model_answer, all);
  if (sweep.search && !all.empty()) {
    all[0].target = sweep.search->level;
    all[0].found = sweep.search->found;
  }
  if (all.empty() && metrics.empty()) metrics = {"length"};
  for (const std::string& name : metrics) {
    count_figures(model_answer, name, "metrics");
    for (Series& series : metric_series(sweep, name))
      if (std::ranges::count(all, series.title, &Series::title) == 0) all.push_back(std::move(series));
  }
  return all;
}

}  // namespace
}  // namespace svg

std::string to_svg(const Sweep& sweep) { return to_svg(sweep, {}); }

std::string to_svg(const Sweep& sweep, const PlotOptions& options) {
  using namespace svg;
  if (answered(sweep).empty()) throw InputError("the sweep has no points to plot");
  const Estimate& weakest = weakest_of(sweep);
  std::vector<Series> all = series_of(sweep, options.metrics);
  // Failures at either end would only squeeze the rest.
  const std::vector<const SweepPoint*> points = answered(sweep);
  for (Series& series : all) {
    series.marks = {series.marks.begin() + (points.front() - sweep.points.data()),
                    series.marks.begin() + (points.back() + 1 - sweep.points.data())};
    series.logarithmic = options.logarithmic;
  }
  const bool solved = weakest.stopped_by == StopReason::solved;
  std::vector<std::string> notes = {
      solved ? "Solved at each point"
             : fmt::format("With {}, seed {}", describe_intervals(weakest.confidence), weakest.run.seed)};
  for (const std::string& caveat : caveats_of(sweep)) notes.push_back("Approximate: " + caveat);
  if (sweep.search) notes.push_back(finding_text(sweep));
  if (all.size() > most_series) {
    notes.push_back(fmt::format("Only the first {} panels", most_series));
    all.resize(most_series);
  }
  add_legend(all, notes);
  const bool lengths = weakest.estimates.empty() && options.metrics.empty() && !sweep.search;
  Canvas canvas(fmt::format("{} against {}",
                            lengths  ? "Mean lengths"
                            : solved ? "Solved figures"
                                     : "Estimates",
                            sweep.key),
                notes);
  const PanelGrid grid(all.size(), canvas.top());
  for (std::size_t index = 0; index < all.size(); ++index)
    draw_series(canvas.group("panel"), grid, index, all[index]);
  return canvas.finish(grid.extent());
}

}  // namespace exactq
