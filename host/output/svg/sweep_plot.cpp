// Estimates against a swept setting, a panel a query.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/svg/labels.hpp"
#include "host/output/svg/panel.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_series = 400;
constexpr double rare_probability = 1e-3;
/// The ratio from which values read better on a logarithmic axis.
constexpr double wide_spread = 100;

struct Series {
  std::string title;
  bool probability;
  std::vector<Interval> points;
  std::vector<bool> doubtful;  ///< By point: the estimate came with a note.
};

std::vector<Series> series_of(const Sweep& sweep) {
  std::vector<Series> all;
  const Estimate& first = sweep.points[0].estimate;
  for (const QueryEstimate& estimate : first.estimates) {
    const bool probability = estimate.query.kind == QueryKind::probability;
    all.push_back(
        {fmt::format("{}({})", probability ? "P" : "mean", estimate.query.expression), probability, {}, {}});
  }
  if (all.empty())
    for (const QueueEstimate& queue : first.queues) all.push_back({queue.name, false, {}, {}});
  for (const SweepPoint& point : sweep.points) {
    const Estimate& estimate = point.estimate;
    if (estimate.estimates.size() != first.estimates.size() || estimate.queues.size() != first.queues.size())
      throw InputError("the points of a sweep must all have the same queues and queries");
    const bool queries = !estimate.estimates.empty();
    for (std::size_t index = 0; index < all.size(); ++index) {
      all[index].points.push_back(queries ? estimate.estimates[index].interval
                                          : estimate.queues[index].length);
      all[index].doubtful.push_back(queries && !estimate.estimates[index].note.empty());
    }
  }
  return all;
}

/// An event that was never seen has only its upper bound.
bool only_bounded(const Interval& point) { return point.value == 0 && point.low == 0 && point.high > 0; }

/// Where the points stand along the horizontal axis.
struct Abscissa {
  Axis axis;
  std::vector<double> places;
  bool numeric = false;
};

/// Values such as "inf" or "drop" stand evenly, in the order given.
Abscissa evenly_spaced(const Sweep& sweep, double width) {
  const std::size_t count = sweep.points.size();
  Abscissa result = {{-0.5, double(count) - 0.5, false, {}}, std::vector<double>(count), false};
  std::iota(result.places.begin(), result.places.end(), 0);
  double widest = 0;
  for (const SweepPoint& point : sweep.points) widest = std::max(widest, text_width(point.value, tick_size));
  const auto stride = std::size_t(std::ceil(double(count) * (std::min(widest, 50.0) + 8) / width));
  for (std::size_t index = 0; index < count; index += stride)
    result.axis.ticks.push_back({double(index), sweep.points[index].value});
  return result;
}

Abscissa abscissa_of(const Sweep& sweep, double width) {
  std::vector<double> values;
  for (const SweepPoint& point : sweep.points) {
    const char* end = point.value.data() + point.value.size();
    const auto [stop, error] = std::from_chars(point.value.data(), end, values.emplace_back());
    if (error != std::errc() || stop != end || !(std::abs(values.back()) < 1e100))
      return evenly_spaced(sweep, width);
  }
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const double range = sorted.back() - sorted.front();
  if (range <= 1e-9 * std::abs(sorted.back()) + 1e-100) return evenly_spaced(sweep, width);
  const double label = std::max(text_width(number_label(sorted.back()), tick_size), 20.0);
  const int steps = std::max(2, int(width / (label + 16)));
  // 1, 10, 100 crowd at the left of a linear axis; 1, 2, ... 100 do not.
  const bool crowded = sorted[(sorted.size() - 1) / 2] - sorted.front() < range / 6;
  if (sorted.front() > 0 && spread(sorted) >= wide_spread && crowded)
    return {Axis::around(sorted, true, std::max(2, int(width / 60))), values, true};
  const bool whole = std::ranges::all_of(values, [](double value) { return value == std::round(value); });
  return {Axis::between(sorted.front() - range / 25, sorted.back() + range / 25, steps, whole ? 1 : 0),
          values, true};
}

Axis ordinate_of(const Series& series, int steps) {
  std::vector<double> values;
  std::vector<double> reach;
  for (const Interval& point : series.points) {
    values.push_back(only_bounded(point) ? point.high : point.value);
    reach.insert(reach.end(), {point.value, point.low, point.high});
  }
  const bool rare = series.probability && std::ranges::any_of(values, [](double value) {
                      return value > 0 && value < rare_probability;
                    });
  const bool logarithmic = std::ranges::none_of(values, [](double value) { return value < 0; }) &&
                           (spread(values) >= wide_spread || (rare && spread(values) >= 10));
  if (logarithmic) {
    // A lower end near 0 runs off the axis rather than stretching it, and so does an arrow's tip.
    for (std::size_t index = 0; index < values.size(); ++index)
      reach[3 * index + 1] = only_bounded(series.points[index])
                                 ? values[index] / 3
                                 : std::max(series.points[index].low, values[index] / 10);
  }
  return Axis::around(reach, logarithmic, steps);
}

void draw_series(const Layer& layer, const Panel& panel, const Abscissa& x, const Series& series) {
  std::vector<std::size_t> order(x.places.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return x.places[index]; });
  const bool dense = panel.size.x / double(order.size()) < 9;
  const double cap = dense ? 0 : 3.5;
  Path curve;
  Path whiskers;
  Path bounds;
  Path arrowheads;
  const Layer lines = layer.group("lines");
  const Layer dots = layer.group("points");
  bool joined = false;
  for (const std::size_t index : order) {
    const Interval& point = series.points[index];
    const Point centre = panel.at(x.places[index], point.value);
    const Point low = panel.at(x.places[index], point.low);
    const Point high = panel.at(x.places[index], point.high);
    const bool on_curve =
        std::isfinite(point.value) && !only_bounded(point) && !(panel.y.logarithmic && point.value == 0);
    if (on_curve && x.numeric) joined ? curve.line(centre) : curve.move(centre);
    joined = on_curve;
    if (!std::isfinite(point.value)) continue;
    if (only_bounded(point)) {
      const Point tip = {high.x, std::min(high.y + 20, std::max(panel.bottom(), high.y + 8))};
      bounds.segment({high.x - 5, high.y}, {high.x + 5, high.y}).segment(high, {tip.x, tip.y - 4});
      arrowheads.arrowhead(tip);
      continue;
    }
    if (point.high >= point.low) {
      whiskers.segment(low, high);
      if (point.low >= panel.y.low) whiskers.segment({low.x - cap, low.y}, {low.x + cap, low.y});
      if (point.high <= panel.y.high) whiskers.segment({high.x - cap, high.y}, {high.x + cap, high.y});
    }
    dots.dot(centre, dense ? 1.5 : 2.8,
             !on_curve                ? colour::rule
             : series.doubtful[index] ? colour::accent
                                      : colour::data,
             fmt::format("{:.6g} ({:.6g} to {:.6g})", point.value, point.low, point.high));
  }
  lines.stroke("curve", curve, {colour::pale_data, 2});
  lines.stroke("intervals", whiskers, {colour::data, 1.2});
  lines.stroke("bounds", bounds, {colour::accent, 1.4});
  lines.fill("arrowheads", arrowheads, colour::accent);
}

/// Explains the unusual marks that the picture has.
void add_legend(const std::vector<Series>& all, std::vector<std::string>& notes) {
  const auto explain = [&](const char* note, auto applies) {
    for (const Series& series : all) {
      for (std::size_t index = 0; index < series.points.size(); ++index) {
        if (!applies(series, series.points[index], index)) continue;
        notes.emplace_back(note);
        return;
      }
    }
  };
  explain("An arrow marks an upper bound, where only 0 was seen",
          [](const Series&, const Interval& point, std::size_t) { return only_bounded(point); });
  explain("An orange point has a note in the table of results",
          [](const Series& series, const Interval& point, std::size_t index) {
            return series.doubtful[index] && point.value != 0 && std::isfinite(point.value);
          });
  explain("A grey point is exactly 0", [](const Series& series, const Interval& point, std::size_t) {
    return point.value == 0 && point.high == 0 && ordinate_of(series, 2).logarithmic;
  });
  explain("Undefined values are left out",
          [](const Series&, const Interval& point, std::size_t) { return !std::isfinite(point.value); });
}

}  // namespace
}  // namespace svg

std::string to_svg(const Sweep& sweep) {
  using namespace svg;
  if (sweep.points.empty()) throw InputError("the sweep has no points to plot");
  const Estimate& first = sweep.points[0].estimate;
  std::vector<Series> all = series_of(sweep);
  std::vector<std::string> notes = {
      fmt::format("With {}, seed {}", describe_intervals(first.confidence), first.run.seed)};
  if (all.size() > most_series) {
    notes.push_back(fmt::format("The first {} of {}", most_series, all.size()));
    all.resize(most_series);
  }
  add_legend(all, notes);
  Canvas canvas(
      fmt::format("{} against {}", first.estimates.empty() ? "Mean lengths" : "Estimates", sweep.key), notes);
  const PanelGrid grid(all.size(), canvas.top());
  const Abscissa x = abscissa_of(sweep, grid.panel_size().x);
  for (std::size_t index = 0; index < all.size(); ++index) {
    const Panel panel = grid.panel(index, x.axis, ordinate_of(all[index], int(grid.panel_size().y / 45) + 2));
    const Layer layer = canvas.group("panel");
    panel.draw_axes(layer, all[index].title, sweep.key);
    draw_series(layer, panel, x, all[index]);
  }
  return canvas.finish(grid.extent());
}

}  // namespace exactq
