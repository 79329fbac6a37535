// Queue-length distributions, a panel a queue.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/measures.hpp"
#include "host/output/svg/labels.hpp"
#include "host/output/svg/panel.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_distributions = 400;
/// The probability that a panel may leave out at each end, where bars would be too low to see.
constexpr double hidden_mass = 1e-4;
/// Distributions this short are shown whole.
constexpr std::size_t few_lengths = 32;

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

/// The lengths from `first` up to but without `last`.
struct Lengths {
  std::size_t first;
  std::size_t last;
};

Lengths visible_lengths(const std::vector<Interval>& law) {
  Lengths shown = {0, law.size()};
  for (double mass = 0; shown.last > few_lengths; --shown.last)
    if (mass += finite_or_zero(law[shown.last - 1].value); mass > hidden_mass) break;
  for (double mass = 0; shown.last - shown.first > few_lengths; ++shown.first)
    if (mass += finite_or_zero(law[shown.first].value); mass > hidden_mass) break;
  if (shown.first < shown.last / 2) shown.first = 0;  // The origin is worth half a panel.
  return shown;
}

/// Where lengths share a pixel, their bar is the tallest and their interval the hull.
Interval envelope_of(std::span<const Interval> bars) {
  Interval all = bars[0];
  for (const Interval& bar : bars)
    all = {std::fmax(all.value, bar.value), std::fmin(all.low, bar.low), std::fmax(all.high, bar.high)};
  return all;
}

void draw_bars(const Layer& layer, const Panel& panel, const std::vector<Interval>& law, Lengths shown) {
  const double pitch = panel.size.x / double(shown.last - shown.first);
  const auto together = std::size_t(std::ceil(1 / pitch));
  const double gap = pitch >= 4 ? 0.12 : 0;
  Path bars;
  Path whiskers;
  for (std::size_t length = shown.first; length < shown.last; length += together) {
    const std::size_t count = std::min(together, shown.last - length);
    const Interval bar = envelope_of(std::span(law).subspan(length, count));
    if (std::isnan(bar.value)) continue;
    const double left = double(length) - 0.5;
    const double middle = left + double(count) / 2;
    if (bar.value > 0) bars.box(panel.at(left + gap, 0), panel.at(left + double(count) - gap, bar.value));
    if (!(bar.high > bar.low)) continue;
    const Point low = panel.at(middle, bar.low);
    const Point high = panel.at(middle, bar.high);
    whiskers.segment(low, high);
    if (pitch < 8) continue;
    for (const Point end : {low, high}) whiskers.segment({end.x - 2.5, end.y}, {end.x + 2.5, end.y});
  }
  layer.fill("bars", bars, colour::pale_data);
  layer.stroke("intervals", whiskers, {colour::data});
}

void draw_distribution(const Layer& layer, const PanelGrid& grid, std::size_t index,
                       const QueueEstimate& queue) {
  const std::vector<Interval>& law = queue.distribution;
  const Lengths shown = visible_lengths(law);
  std::vector<double> heights = {0};
  for (const Interval& bar : law) heights.insert(heights.end(), {bar.value, std::min(bar.high, 1.0)});
  const Point size = grid.panel_size();
  const double tick_room = text_width(number_label(double(shown.last)), tick_size) + 16;
  const Panel panel = grid.panel(
      index, Axis::between(double(shown.first) - 0.5, double(shown.last) - 0.5, int(size.x / tick_room), 1.0),
      Axis::around(heights, false, int(size.y / 45) + 2));
  panel.draw_axes(layer, queue.name, fmt::format("length (mean {})", number_label(queue.length.value)));
  draw_bars(layer, panel, law, shown);
}

}  // namespace
}  // namespace svg

std::string to_svg(const Estimate& estimate) {
  using namespace svg;
  const std::vector<QueueEstimate>& queues = estimate.queues;
  if (queues.empty() ||
      std::ranges::any_of(queues, [](const auto& queue) { return queue.distribution.empty(); }))
    throw InputError(
        "the estimate has no queue-length distributions to plot; estimate with `distributions` set");
  const std::size_t count = std::min(queues.size(), most_distributions);
  std::vector<std::string> notes = {
      fmt::format("The probability of each length, with {}", describe_intervals(estimate.confidence)),
      fmt::format("{}, method {}, seed {}", replicas_text(estimate), to_string(estimate.run.method),
                  estimate.run.seed)};
  if (std::ranges::any_of(std::span(queues).first(count), [](const QueueEstimate& queue) {
        const Lengths shown = visible_lengths(queue.distribution);
        return shown.last - shown.first < queue.distribution.size();
      }))
    notes.push_back(fmt::format("Tails of probability under {} are left out", number_label(hidden_mass)));
  if (count < queues.size())
    notes.push_back(fmt::format("The first {} of {}", count, counted(queues.size(), "queue")));
  Canvas canvas("Queue-length distributions", notes);
  const PanelGrid grid(count, canvas.top());
  for (std::size_t index = 0; index < count; ++index)
    draw_distribution(canvas.group("panel"), grid, index, queues[index]);
  return canvas.finish(grid.extent());
}

}  // namespace exactq
