#include "host/output/svg/diagram_picture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <exactq/error.hpp>

#include "host/output/svg/labels.hpp"
#include "host/output/svg/panel.hpp"
#include "host/toolbox/paths.hpp"

namespace exactq::svg {
namespace {

using toolbox::Arc;
using toolbox::Column;
using toolbox::Columns;

constexpr double slanted_name_room = 130;
/// A larger complete diagram is shown by its outline.
constexpr std::size_t most_background_arcs = 1'500;

/// A level as the customers of each class, as in "2, 0".
std::string level_label(const std::vector<int>& population, int level) {
  std::vector<int> digits;
  for (const int customers : population) {
    digits.push_back(level % (customers + 1));
    level /= customers + 1;
  }
  return fmt::format("{}", fmt::join(digits, ", "));
}

/// The least step of at least `least` levels that repeats the same digits, since round numbers mean nothing
/// in mixed radix: a class's place value, times a divisor of its radix unless it is the last class.
int tick_stride(const std::vector<int>& population, int least) {
  int unit = 1;
  for (const int customers : std::span(population).first(population.size() - 1)) {
    for (int count = 1; count <= customers; ++count)
      if ((customers + 1) % count == 0 && count * unit >= least) return count * unit;
    unit *= customers + 1;
  }
  return (least + unit - 1) / unit * unit;
}

Axis level_axis(const std::vector<int>& population, int top, double height) {
  const int steps = std::max(1, int(height / 16));
  Axis axis = Axis::between(0, std::max(top, 1), std::min(steps, 16), 1);
  if (population.size() > 1) {
    const int stride = tick_stride(population, std::max(1, (top + steps - 1) / steps));
    axis.ticks.clear();
    for (int level = 0; level <= top; level += stride) axis.ticks.push_back({double(level), ""});
  }
  std::erase_if(axis.ticks,
                [&](const Tick& tick) { return (top - tick.value) * height < 13.0 * top || top == 0; });
  axis.ticks.push_back({double(top), ""});
  for (Tick& tick : axis.ticks) tick.label = level_label(population, int(tick.value));
  return axis;
}

/// Whole pixels between nodes, where there is room, keep the file short and the lines even.
Panel lattice_for(const DiagramScene& scene, double top_edge) {
  const auto queues = double(scene.queues.size());
  int levels = 1;
  for (const int customers : scene.population) levels *= customers + 1;
  const int rise = std::max(1, levels - 1);
  const double pitch = std::clamp(std::floor(480.0 / rise), 1.0, 56.0);
  const Point size = {
      queues * std::clamp(std::floor(800 / queues), 22.0, std::max(110.0, std::floor(540 / queues))),
      std::min(rise * pitch, 600.0)};
  Axis y = level_axis(scene.population, levels - 1, size.y);
  const double left = std::ceil(Canvas::margin + 34 + std::max(y.widest_label(tick_size), 24.0));
  return {{left, top_edge}, size, {0, queues, false, {}}, std::move(y)};
}

Path arcs_path(const Panel& lattice, const Columns& columns) {
  Path path;
  for (const Column& column : columns)
    for (const Arc& arc : column)
      path.segment(lattice.at(arc.queue, arc.level), lattice.at(arc.queue + 1, arc.end()));
  return path;
}

void draw_background(const Layer& layer, const Panel& lattice, const Columns& complete) {
  if (toolbox::count_arcs(complete) <= most_background_arcs) {
    layer.stroke("complete", arcs_path(lattice, complete), {"#d3d9df"});
    return;
  }
  Path outline;
  outline.move(lattice.at(double(complete.size()), lattice.y.high));
  for (auto column = complete.rbegin(); column != complete.rend(); ++column)
    outline.line(lattice.at(column->back().queue, column->back().level));
  for (const Column& column : complete) outline.line(lattice.at(column[0].queue, column[0].level));
  layer.fill("complete", outline, "#eef1f4");
}

/// Returns the lowest point of the labels.
double draw_lattice(const Layer& layer, const Panel& lattice, const DiagramScene& scene) {
  Path edges;
  for (std::size_t edge = 0; edge <= scene.queues.size(); ++edge)
    edges.segment(lattice.at(double(edge), 0), lattice.at(double(edge), lattice.y.high));
  layer.stroke("grid", edges, {colour::grid});
  for (const Tick& tick : lattice.y.ticks)
    layer.text({lattice.corner.x - 10, lattice.at(0, tick.value).y + 4}, tick.label,
               {tick_size, colour::muted, "end"});
  const std::string counts =
      scene.classes.empty() ? "customers" : fmt::format("{}", fmt::join(scene.classes, ", "));
  layer.text({Canvas::margin + 9, lattice.corner.y + lattice.size.y / 2}, counts + " so far",
             {tick_size, colour::muted, "middle", lattice.size.y + 60, false, 90});

  const double pitch = lattice.size.x / double(scene.queues.size());
  double widest = 0;
  for (const std::string& name : scene.queues) widest = std::max(widest, text_width(name, 12));
  const bool upright = widest <= pitch - 4;
  for (std::size_t queue = 0; queue < scene.queues.size(); ++queue) {
    const Point foot = lattice.at(double(queue) + 0.5, 0);
    if (upright) {
      layer.text({foot.x, foot.y + 22}, scene.queues[queue], {.anchor = "middle"});
    } else {
      layer.text({foot.x + 4, foot.y + 14}, scene.queues[queue],
                 {12, colour::ink, "end", slanted_name_room, false, 55});
    }
  }
  return lattice.bottom() + 22 + (upright ? 0 : 0.82 * std::min(widest, slanted_name_room));
}

void draw_nodes(const Layer& layer, const Panel& lattice, const Columns& columns, const char* ink) {
  for (const Column& column : columns)
    for (std::size_t index = 0; index < column.size(); ++index)
      if (index == 0 || column[index].level != column[index - 1].level)
        layer.dot(lattice.at(column[index].queue, column[index].level), 3, ink);
  layer.dot(lattice.at(double(columns.size()), columns.back()[0].end()), 3, ink);
}

std::string caption_of(const DiagramFrame& frame) {
  return fmt::format("{}{}, {}", frame.caption, counted(toolbox::count_paths(frame.columns), "path"),
                     counted(toolbox::count_arcs(frame.columns), "arc"));
}

void draw_frame(const Layer& layer, const Panel& lattice, const Columns& columns) {
  const bool collapsed = toolbox::single_path(columns);
  const char* ink = collapsed ? colour::accent : colour::data;
  // Thin lines where they are many, so that the densest column is not one blot.
  const auto densest = double(std::ranges::max(columns, {}, &Column::size).size());
  const double width = collapsed ? 2.5 : std::clamp(0.25 * lattice.size.y / densest, 0.1, 1.6);
  layer.stroke("arcs", arcs_path(lattice, columns), {ink, width});
  if (lattice.size.y >= 12 * lattice.y.high && lattice.x.high <= 40) draw_nodes(layer, lattice, columns, ink);
}

}  // namespace

void require_few_queues(std::size_t queues) {
  if (queues > most_drawn_queues)
    throw LimitError(fmt::format("a diagram of {} is too wide to read; draw a network of at most {}",
                                 counted(queues, "queue"), most_drawn_queues));
}

void require_few_arcs(std::size_t arcs, std::string_view advice) {
  if (arcs > most_drawn_arcs)
    throw LimitError(fmt::format("a diagram of {} is too dense to read, the limit being {}; {}",
                                 counted(arcs, "arc"), number_label(most_drawn_arcs), advice));
}

std::string draw_frames(const DiagramScene& scene, const std::vector<DiagramFrame>& frames) {
  const int customers = std::accumulate(scene.population.begin(), scene.population.end(), 0);
  std::vector<std::string> notes;
  if (!scene.note.empty()) notes.push_back(scene.note);
  Canvas canvas(fmt::format("Diagram of {} and {}", counted(scene.queues.size(), "queue"),
                            counted(customers, "customer")),
                notes);
  const Panel lattice = lattice_for(scene, canvas.top() + 40);
  draw_background(canvas, lattice, scene.background);
  const double bottom = draw_lattice(canvas, lattice, scene);

  // The first and last frames stay longer.
  const double pace = std::clamp(12 / double(frames.size()), 0.15, 0.6);
  const auto start_of = [&](std::size_t index) { return index == 0 ? 0 : 1 + pace * double(index); };
  const double loop = start_of(frames.size()) + 2.5;
  double right = lattice.right() + 6;
  for (std::size_t index = 0; index < frames.size(); ++index) {
    const Layer layer = canvas.group("frame");
    const bool last = index + 1 == frames.size();
    if (frames.size() > 1) layer.show_between(start_of(index), last ? loop : start_of(index + 1), loop, last);
    const std::string caption = caption_of(frames[index]);
    layer.text({Canvas::margin, canvas.top() + 6}, caption, {.size = 13});
    right = std::max(right, Canvas::margin + text_width(caption, 13));
    draw_frame(layer, lattice, frames[index].columns);
  }
  return canvas.finish({right, bottom});
}

}  // namespace exactq::svg
