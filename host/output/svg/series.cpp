#include "host/output/svg/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "host/output/svg/labels.hpp"

namespace exactq::svg {
namespace {

constexpr double rare_probability = 1e-3;
/// The ratio from which values read better on a logarithmic axis.
constexpr double wide_spread = 100;

/// An event that was never seen has only its upper bound.
bool only_bounded(const Interval& point) { return point.value == 0 && point.low == 0 && point.high > 0; }

/// Where the points stand along the horizontal axis.
struct Abscissa {
  Axis axis;
  std::vector<double> places;
  bool numeric = false;
};

/// Values such as "inf" or "drop" stand evenly, in the order given.
Abscissa evenly_spaced(const std::vector<Mark>& marks, double width) {
  const std::size_t count = marks.size();
  Abscissa result = {{-0.5, double(count) - 0.5, false, {}}, std::vector<double>(count), false};
  std::iota(result.places.begin(), result.places.end(), 0);
  double widest = 0;
  for (const Mark& mark : marks) widest = std::max(widest, text_width(mark.place, tick_size));
  const auto stride = std::size_t(std::ceil(double(count) * (std::min(widest, 50.0) + 8) / width));
  for (std::size_t index = 0; index < count; index += stride)
    result.axis.ticks.push_back({double(index), marks[index].place});
  return result;
}

Abscissa abscissa_of(const std::vector<Mark>& marks, double width) {
  std::vector<double> values;
  for (const Mark& mark : marks) {
    const char* end = mark.place.data() + mark.place.size();
    const auto [stop, error] = std::from_chars(mark.place.data(), end, values.emplace_back());
    if (error != std::errc() || stop != end || !(std::abs(values.back()) < 1e100))
      return evenly_spaced(marks, width);
  }
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  const double range = sorted.back() - sorted.front();
  if (range <= 1e-9 * std::abs(sorted.back()) + 1e-100) return evenly_spaced(marks, width);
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

bool is_logarithmic(const Series& series) {
  std::vector<double> values;
  values.reserve(series.marks.size() + 1);
  for (const Mark& mark : series.marks)
    values.push_back(only_bounded(mark.figure) ? mark.figure.high : mark.figure.value);
  if (series.target) values.push_back(*series.target);
  if (std::ranges::any_of(values, [](double value) { return value < 0; })) return false;
  const bool rare = series.probability && std::ranges::any_of(values, [](double value) {
                      return value > 0 && value < rare_probability;
                    });
  return series.logarithmic || spread(values) >= wide_spread || (rare && spread(values) >= 10);
}

Axis ordinate_of(const Series& series, int steps) {
  const bool logarithmic = is_logarithmic(series);
  std::vector<double> reach;
  if (series.target) reach.push_back(*series.target);
  for (const Mark& mark : series.marks) {
    const auto [value, low, high] = mark.figure;
    // A lower end near 0 runs off a logarithmic axis rather than stretching it, and so does an arrow's tip.
    const double least = only_bounded(mark.figure) ? high / 3 : std::max(low, value / 10);
    reach.insert(reach.end(), {value, logarithmic ? least : low, high});
  }
  return Axis::around(reach, logarithmic, steps);
}

void draw_target(const Layer& layer, const Panel& panel, const Abscissa& x, const Series& series) {
  if (!series.target) return;
  const Point start = panel.at(panel.x.low, *series.target);
  Path lines;
  lines.segment(start, {panel.right(), start.y});
  layer.text({start.x + 4, start.y - 4}, "target " + number_label(*series.target), {tick_size, colour::ink});
  const auto found =
      std::ranges::find_if(series.marks, [&](const Mark& mark) { return mark.place == series.found; });
  if (found != series.marks.end()) {
    const Point point = panel.at(x.places[found - series.marks.begin()], found->figure.value);
    lines.segment(point, {point.x, panel.bottom()});
  }
  layer.stroke("target", lines, {colour::ink, 1, true});
}

void draw_marks(const Layer& layer, const Panel& panel, const Abscissa& x, const Series& series) {
  std::vector<std::size_t> order(x.places.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return x.places[index]; });
  const bool dense = panel.size.x / double(order.size()) < 9;
  const double cap = dense ? 0 : 3.5;
  Path curve;
  Path whiskers;
  Path loose_whiskers;
  Path bounds;
  Path arrowheads;
  const Layer lines = layer.group("lines");
  const Layer dots = layer.group("points");
  bool joined = false;
  for (const std::size_t index : order) {
    const Interval& point = series.marks[index].figure;
    const Trust trust = series.marks[index].trust;
    const Point centre = panel.at(x.places[index], point.value);
    const Point low = panel.at(x.places[index], point.low);
    const Point high = panel.at(x.places[index], point.high);
    const bool off_axis = panel.y.logarithmic && point.value == 0;
    const bool on_curve =
        std::isfinite(point.value) && !only_bounded(point) && !off_axis && trust != Trust::bound;
    if (on_curve && x.numeric) joined ? curve.line(centre) : curve.move(centre);
    joined = on_curve;
    if (!std::isfinite(point.value)) continue;
    if (only_bounded(point)) {
      const Point tip = {high.x, std::min(high.y + 20, std::max(panel.bottom(), high.y + 8))};
      bounds.segment({high.x - 5, high.y}, {high.x + 5, high.y}).segment(high, {tip.x, tip.y - 4});
      arrowheads.arrowhead(tip);
      continue;
    }
    if (point.high > point.low) {
      Path& path = trust == Trust::bound ? loose_whiskers : whiskers;
      path.segment(low, high);
      if (point.low >= panel.y.low) path.segment({low.x - cap, low.y}, {low.x + cap, low.y});
      if (point.high <= panel.y.high) path.segment({high.x - cap, high.y}, {high.x + cap, high.y});
    }
    const char* ink = off_axis ? colour::rule : trust == Trust::estimate ? colour::data : colour::accent;
    dots.dot(centre, dense ? 1.5 : 2.8, ink,
             fmt::format("{:.6g} ({:.6g} to {:.6g})", point.value, point.low, point.high),
             trust == Trust::bound);
  }
  lines.stroke("curve", curve, {colour::pale_data, 2});
  lines.stroke("intervals", whiskers, {colour::data, 1.2});
  lines.stroke("loose-intervals", loose_whiskers, {colour::accent, 1.2, true});
  lines.stroke("bounds", bounds, {colour::accent, 1.4});
  lines.fill("arrowheads", arrowheads, colour::accent);
}

}  // namespace

Trust trust_of(const QueryEstimate& found) {
  if (found.note.empty()) return Trust::estimate;
  return found.note.find("bound") == std::string::npos ? Trust::doubtful : Trust::bound;
}

Trust trust_of(const Interval& figure) {
  return figure.value > 0 && figure.high > 2 * figure.value ? Trust::bound : Trust::estimate;
}

void draw_series(const Layer& layer, const PanelGrid& grid, std::size_t index, const Series& series) {
  const Abscissa x = abscissa_of(series.marks, grid.panel_size().x);
  const Panel panel = grid.panel(index, x.axis, ordinate_of(series, int(grid.panel_size().y / 45) + 2));
  panel.draw_axes(layer, series.title, series.x_name);
  draw_target(layer, panel, x, series);
  draw_marks(layer, panel, x, series);
}

void add_legend(const std::vector<Series>& all, std::vector<std::string>& notes) {
  const auto explain = [&](const char* note, auto applies, bool only_if_logarithmic = false) {
    if (std::ranges::any_of(all, [&](const Series& series) {
          return std::ranges::any_of(series.marks, applies) &&
                 (!only_if_logarithmic || is_logarithmic(series));
        }))
      notes.emplace_back(note);
  };
  const auto dotted_as = [](Trust trust) {
    return [trust](const Mark& mark) {
      return mark.trust == trust && !only_bounded(mark.figure) && std::isfinite(mark.figure.value);
    };
  };
  explain("An arrow marks an upper bound, where only 0 was seen",
          [](const Mark& mark) { return only_bounded(mark.figure); });
  explain("An open point on dashes was seen too seldom for more than bounds", dotted_as(Trust::bound));
  explain("A solid orange point has a note in the table of results", dotted_as(Trust::doubtful));
  explain(
      "A grey point is exactly 0",
      [](const Mark& mark) { return mark.figure.value == 0 && mark.figure.high == 0; }, true);
  explain("Values with no answer are left out",
          [](const Mark& mark) { return !std::isfinite(mark.figure.value); });
}

}  // namespace exactq::svg
