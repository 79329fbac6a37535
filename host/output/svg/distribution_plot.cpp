// Queue-length distributions, a panel a queue, and tails.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/output/measures.hpp"
#include "host/output/svg/labels.hpp"
#include "host/output/svg/tails.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_distributions = 400;
/// The probability that a panel may leave out at each end, where bars would be too low to see.
constexpr double hidden_mass = 1e-4;
/// Distributions this short are shown whole.
constexpr std::size_t few_lengths = 32;

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

/// Bars of one width, and those of them that are shown: from `first` up to but without `last`.
struct Histogram {
  std::vector<Interval> bars;
  int64_t origin = 0;  ///< The least length of bar 0.
  int64_t width = 1;
  std::size_t first = 0;
  std::size_t last = 0;

  /// The left edge of a bar.
  [[nodiscard]] double edge(double bar) const { return double(origin) + bar * double(width) - 0.5; }
};

Histogram histogram_of(const QueueEstimate& queue) {
  Histogram shown = {queue.distribution};
  if (const std::vector<Bin>& bins = queue.bins; bins.size() > 2) {
    // The first and the last may be of any width, and are drawn beside the others.
    shown = {{}, 0, bins[2].first - bins[1].first};
    shown.origin = bins[1].first - shown.width;
    for (const Bin& bin : bins) shown.bars.push_back(bin.probability);
  }
  const std::vector<Interval>& law = shown.bars;
  shown.last = law.size();
  // One bound says all of the lengths beyond those seen.
  while (shown.last > 2 && law[shown.last - 1].value == 0 && law[shown.last - 2].value == 0) --shown.last;
  for (double mass = 0; shown.last > few_lengths; --shown.last)
    if (mass += finite_or_zero(law[shown.last - 1].value); mass > hidden_mass) break;
  for (double mass = 0; shown.last - shown.first > few_lengths; ++shown.first)
    if (mass += finite_or_zero(law[shown.first].value); mass > hidden_mass) break;
  if (shown.origin <= 0 && shown.first < shown.last / 2)
    shown.first = 0;  // The origin is worth half a panel.
  return shown;
}

/// Where lengths share a pixel, their bar is the tallest and their interval the hull.
Interval envelope_of(std::span<const Interval> bars) {
  Interval all = bars[0];
  for (const Interval& bar : bars)
    all = {std::fmax(all.value, bar.value), std::fmin(all.low, bar.low), std::fmax(all.high, bar.high)};
  return all;
}

bool is_bound(const Interval& bar) { return bar.high > 2 * bar.value; }

void draw_bars(const Layer& layer, const Panel& panel, const Histogram& shown) {
  const double pitch = panel.size.x / double(shown.last - shown.first);
  const auto together = std::size_t(std::ceil(1 / pitch));
  const double gap = pitch >= 4 ? 0.12 : 0;
  Path bars;
  Path whiskers;
  Path bounds;
  for (std::size_t index = shown.first; index < shown.last; index += together) {
    const std::size_t count = std::min(together, shown.last - index);
    const Interval bar = envelope_of(std::span(shown.bars).subspan(index, count));
    if (std::isnan(bar.value)) continue;
    const auto at = [&](double offset, double height) {
      return panel.at(shown.edge(double(index) + offset), height);
    };
    if (bar.value > 0) bars.box(at(gap, 0), at(double(count) - gap, bar.value));
    if (!(bar.high > bar.low)) continue;
    const Point low = at(double(count) / 2, bar.low);
    const Point high = at(double(count) / 2, bar.high);
    Path& path = is_bound(bar) ? bounds : whiskers;
    path.segment(low, high);
    if (pitch < 8) continue;
    for (const Point end : {low, high}) path.segment({end.x - 2.5, end.y}, {end.x + 2.5, end.y});
  }
  layer.fill("bars", bars, colour::pale_data);
  layer.stroke("intervals", whiskers, {colour::data});
  layer.stroke("bounds", bounds, {colour::accent});
}

void draw_distribution(const Layer& layer, const PanelGrid& grid, std::size_t index,
                       const QueueEstimate& queue) {
  const Histogram shown = histogram_of(queue);
  std::vector<double> heights = {0};
  for (const Interval& bar : shown.bars) heights.insert(heights.end(), {bar.value, std::min(bar.high, 1.0)});
  const Point size = grid.panel_size();
  const double right = shown.edge(double(shown.last));
  const double tick_room = text_width(number_label(right + 0.5), tick_size) + 16;
  const Panel panel =
      grid.panel(index, Axis::between(shown.edge(double(shown.first)), right, int(size.x / tick_room), 1.0),
                 Axis::around(heights, false, int(size.y / 45) + 2));
  panel.draw_axes(
      layer, queue.name,
      fmt::format("length{} (mean {})", shown.width > 1 ? fmt::format(" in bins of {}", shown.width) : "",
                  number_label(queue.length.value)));
  draw_bars(layer, panel, shown);
}

void explain_bars(std::span<const QueueEstimate> queues, std::vector<std::string>& notes) {
  bool cut = false;
  bool bounded = false;
  for (const QueueEstimate& queue : queues) {
    const Histogram shown = histogram_of(queue);
    cut |= shown.last - shown.first < shown.bars.size();
    bounded |=
        std::ranges::any_of(std::span(shown.bars).subspan(shown.first, shown.last - shown.first), is_bound);
  }
  if (cut)
    notes.push_back(fmt::format("Tails of probability under {} are left out", number_label(hidden_mass)));
  if (bounded) notes.emplace_back("Orange marks lengths that were seen too seldom for more than bounds");
}

}  // namespace
}  // namespace svg

std::string to_svg(const Estimate& estimate) { return to_svg(estimate, {}); }

std::string to_svg(const Estimate& estimate, const PlotOptions& options) {
  using namespace svg;
  if (!options.metrics.empty())
    throw InputError("`metrics` are drawn against a sweep, and this is one estimate");
  std::span<const QueueEstimate> queues = estimate.queues;
  if (std::ranges::any_of(queues, [](const auto& queue) { return queue.distribution.empty(); })) queues = {};
  std::vector<Series> tails = tails_among(estimate.estimates);
  if (queues.empty() && tails.empty())
    throw InputError(
        "the estimate has no queue-length distributions to plot; estimate with `distributions` set, or a "
        "`tail`");
  std::vector<std::string> notes = {
      estimate.states
          ? "Solved, with no sampling error"
          : fmt::format("With {} from {}, method {}, seed {}", describe_intervals(estimate.confidence),
                        replicas_text(estimate), to_string(estimate.run.method), estimate.run.seed)};
  for (const std::string& caveat : estimate.caveats) notes.push_back("Approximate: " + caveat);
  if (queues.size() > most_distributions) {
    notes.push_back(fmt::format("The first {} of {}", most_distributions, counted(queues.size(), "queue")));
    queues = queues.first(most_distributions);
  }
  if (options.logarithmic)
    std::ranges::transform(std::exchange(queues, {}), std::back_inserter(tails), tail_of);
  explain_bars(queues, notes);
  add_legend(tails, notes);
  Canvas canvas(queues.empty() ? "Tails" : "Queue-length distributions", notes);
  const PanelGrid grid(tails.size() + queues.size(), canvas.top());
  std::size_t panel = 0;
  for (const Series& tail : tails) draw_series(canvas.group("panel"), grid, panel++, tail);
  for (const QueueEstimate& queue : queues) draw_distribution(canvas.group("panel"), grid, panel++, queue);
  return canvas.finish(grid.extent());
}

}  // namespace exactq
