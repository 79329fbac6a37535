#include "host/output/svg/bar_chart.hpp"

#include <algorithm>
#include <cmath>

#include "host/output/svg/labels.hpp"
#include "host/output/svg/panel.hpp"

namespace exactq::svg {
namespace {

constexpr double row_height = 40;
constexpr double chart_width = 420;
constexpr double name_room = 280;
constexpr double remark_room = 260;

bool has_value(const Bar& bar) { return bar.interval && std::isfinite(bar.interval->value); }

std::string value_label(const Bar& bar) {
  if (!bar.interval) return bar.remark;
  return number_label(bar.interval->value) + (bar.remark.empty() ? "" : ", " + bar.remark);
}

Axis value_axis(const std::vector<Bar>& bars) {
  std::vector<double> values;
  std::vector<double> reach = {0};
  for (const Bar& bar : bars) {
    if (!has_value(bar)) continue;
    values.push_back(bar.interval->value);
    reach.insert(reach.end(), {bar.interval->value, bar.interval->high});
  }
  return Axis::around(reach, spread(values) > 50, 6);
}

void draw_mark(const Layer& layer, const Panel& panel, double y, const Bar& bar) {
  const auto x = [&](double value) { return panel.at(value, 0).x; };
  const Interval& interval = *bar.interval;
  const bool measured = bar.kind == BarKind::measured;
  const double end = x(interval.value);
  if (measured && !panel.x.logarithmic) {
    layer.fill("bar", Path().box({panel.corner.x, y - 10}, {end, y + 10}), colour::pale_data);
  } else if (measured) {
    layer.dot({end, y}, 4.5, colour::data);
  } else {
    const Pen pen = {colour::accent, 1.5, bar.kind == BarKind::conjectured};
    layer.stroke("reach", Path().segment({panel.corner.x, y}, {end, y}), pen);
    layer.stroke("prediction", Path().segment({end, y - 9}, {end, y + 9}), {colour::accent, 2.5});
  }
  if (!(interval.high > interval.low)) return;
  Path whisker;
  whisker.segment({x(interval.low), y}, {x(interval.high), y});
  for (const double bound : {interval.low, interval.high})
    if (std::isfinite(bound)) whisker.segment({x(bound), y - 5}, {x(bound), y + 5});
  layer.stroke("interval", whisker, {colour::data, 1.4});
}

}  // namespace

std::string bar_chart(std::string_view title, const std::vector<std::string>& notes,
                      const std::vector<Bar>& bars, std::string_view unit) {
  Canvas canvas(title, notes);
  double names = 0;
  for (const Bar& bar : bars)
    names = std::max({names, text_width(bar.name, 12), text_width(bar.detail, tick_size)});
  const Panel panel = {{Canvas::margin + std::min(names, name_room) + 12, canvas.top() + 10},
                       {chart_width, row_height * double(bars.size())},
                       value_axis(bars),
                       {}};
  Path grid;
  for (const Tick& tick : panel.x.ticks) grid.segment(panel.at(tick.value, 0), panel.at(tick.value, 1));
  canvas.stroke("grid", grid, {colour::grid});
  panel.draw_axes(canvas, "", unit);

  double right = panel.right() + 16;
  double y = panel.corner.y + row_height / 2;
  for (const Bar& bar : bars) {
    const Layer row = canvas.group("row");
    const double edge = panel.corner.x - 12;
    row.text({edge, y + (bar.detail.empty() ? 4 : -2)}, bar.name, {12, colour::ink, "end", name_room});
    row.text({edge, y + 12}, bar.detail, {tick_size, colour::muted, "end", name_room});
    if (has_value(bar)) {
      draw_mark(row, panel, y, bar);
      const double start = panel.at(std::fmax(bar.interval->value, bar.interval->high), 0).x + 10;
      row.text({start, y + 4}, value_label(bar), {.room = remark_room});
      right = std::max(right, start + std::min(remark_room, text_width(value_label(bar), 12)));
    } else {
      row.text({panel.corner.x + 6, y + 4}, value_label(bar), {.colour = colour::muted, .room = chart_width});
    }
    y += row_height;
  }
  return canvas.finish({right, panel.bottom() + 32});
}

}  // namespace exactq::svg
