#include "host/output/svg/panel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace exactq::svg {
namespace {

// The room around a panel, for its labels.
constexpr double room_left = 62;
constexpr double room_right = 14;
constexpr double room_above = 34;
constexpr double room_below = 38;

std::size_t panels_across(std::size_t count) {
  if (count == 4 || count == 7 || count == 8) return (count + 1) / 2;
  if (count <= 9) return std::clamp<std::size_t>(count, 1, 3);
  return std::min<std::size_t>(8, std::size_t(std::ceil(std::sqrt(count))));
}

}  // namespace

void Panel::draw_axes(const Layer& layer, std::string_view title, std::string_view x_name) const {
  Path grid;
  for (const Tick& tick : y.ticks) {
    const Point start = at(x.low, tick.value);
    grid.segment(start, {right(), start.y});
    layer.text({start.x - 6, start.y + 4}, tick.label, {tick_size, colour::muted, "end"});
  }
  Path baseline;
  baseline.segment({corner.x, bottom()}, {right(), bottom()});
  const double room = size.x / double(std::max<std::size_t>(1, x.ticks.size())) + 8;
  for (const Tick& tick : x.ticks) {
    const Point foot = at(tick.value, y.low);
    baseline.segment(foot, {foot.x, foot.y + 4});
    layer.text({foot.x, foot.y + 16}, tick.label, {tick_size, colour::muted, "middle", room});
  }
  layer.stroke("grid", grid, {colour::grid});
  layer.stroke("axis", baseline, {colour::rule});
  layer.text({corner.x, corner.y - 12}, title, {.room = size.x, .bold = true});
  layer.text({corner.x + size.x / 2, bottom() + 31}, x_name, {tick_size, colour::muted, "middle", size.x});
}

PanelGrid::PanelGrid(std::size_t count, double top)
    : across_(panels_across(count)), down_((count + across_ - 1) / across_), top_(top) {
  constexpr Point sizes[] = {{560, 280}, {330, 190}, {220, 130}, {160, 95}};
  size_ = sizes[std::min(across_, std::size(sizes)) - 1];
}

Panel PanelGrid::panel(std::size_t index, Axis x, Axis y) const {
  const std::size_t row = index / across_;
  const Point corner = {
      Canvas::margin + room_left + double(index % across_) * (room_left + size_.x + room_right),
      top_ + room_above + double(row) * (room_above + size_.y + room_below)};
  return {corner, size_, std::move(x), std::move(y)};
}

Point PanelGrid::extent() const {
  return {Canvas::margin + double(across_) * (room_left + size_.x + room_right),
          top_ + double(down_) * (room_above + size_.y + room_below) - 6};
}

std::string describe_intervals(double confidence) {
  return fmt::format("{:.10g}% intervals", 100 * confidence);
}

}  // namespace exactq::svg
