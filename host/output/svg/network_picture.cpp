// The network itself, with the load of each queue.
#include <fmt/format.h>

#include <algorithm>

#include <exactq/error.hpp>
#include <exactq/report.hpp>

#include "host/model/text/argument_names.hpp"
#include "host/output/svg/labels.hpp"
#include "host/output/svg/layout.hpp"
#include "host/output/svg/network_graph.hpp"

namespace exactq {
namespace svg {
namespace {

constexpr std::size_t most_network_nodes = 600;
constexpr std::size_t most_network_arrows = 1500;
constexpr std::size_t most_label_lines = 12;
constexpr double label_size = 11;
constexpr double line_height = 14;
constexpr double widest_line = 260;
constexpr double padding = 8;
constexpr double room_an_arrow = 8;
constexpr double load_bar_height = 6;

void cut_short(std::vector<std::string>& lines) {
  if (lines.size() <= most_label_lines) return;
  lines[most_label_lines - 1] = fmt::format("and {} more", lines.size() - most_label_lines + 1);
  lines.resize(most_label_lines);
}

Point room_for(const std::vector<std::string>& lines) {
  double width = 0;
  for (const std::string& line : lines) width = std::max(width, text_width(line, label_size));
  return {std::min(width, widest_line), line_height * double(lines.size())};
}

void write_lines(const Layer& layer, Point corner, const std::vector<std::string>& lines,
                 const char* anchor) {
  for (const std::string& line : lines) {
    corner.y += line_height;
    layer.text({corner.x, corner.y - 3}, line, {label_size, colour::muted, anchor, widest_line});
  }
}

Point size_of(const NetworkNode& node, const std::optional<double>& load) {
  const Point lines = room_for(node.lines);
  const double name = std::min(text_width(node.name, 13.6), widest_line);
  return {std::max(lines.x, name) + 2 * padding, line_height + lines.y + (load ? load_bar_height + 2 : 0) +
                                                     (node.kind == NetworkNode::Kind::outside ? 4 : 12)};
}

void draw_node(const Layer& layer, const NetworkNode& node, Point corner, Point size,
               const std::optional<double>& load, bool overloaded) {
  const bool outside = node.kind == NetworkNode::Kind::outside;
  if (node.kind == NetworkNode::Kind::queue) {
    layer.rectangle(corner, size, 2, {overloaded ? colour::accent : colour::data, 1.5}, colour::paper);
  } else if (!outside) {
    layer.rectangle(corner, size, 14, {colour::rule}, colour::grid);
  }
  const Point head = {corner.x + size.x / 2, corner.y + line_height + (outside ? 0 : 5)};
  layer.text({head.x, head.y - 2}, node.name, {12, colour::ink, "middle", widest_line, !outside});
  write_lines(layer, head, node.lines, "middle");
  if (!load) return;
  const Point start = {corner.x + padding, corner.y + size.y - load_bar_height - 6};
  const auto bar = [&](double share) {
    return Path().box(start, {start.x + share * (size.x - 2 * padding), start.y + load_bar_height});
  };
  layer.fill("track", bar(1), colour::grid);
  layer.fill("load", bar(std::min(*load, 1.0)), overloaded ? colour::accent : colour::data);
}

void draw_arrow(const Layer& layer, const NetworkArrow& arrow, PlacedLink link) {
  const char* ink = arrow.negative ? colour::accent : colour::muted;
  const Point tip = link.points.back();
  const bool down = tip.y > link.points.front().y;
  link.points.back().y += down ? -6 : 6;
  Path line;
  line.move(link.points.front());
  for (const Point point : link.points) line.line(point);
  layer.stroke("route", line, {ink, 1.2, arrow.negative});
  layer.fill("arrowhead", Path().arrowhead(tip, down), ink);
  write_lines(layer, {link.label.x + 4, link.label.y}, arrow.lines, "start");
}

std::vector<std::string> facts_of(const Model& model) {
  std::vector<std::string> notes;
  if (model.customers) notes.push_back("Closed, with " + counted(*model.customers, "customer"));
  for (const CustomerClass& members : model.classes)
    notes.push_back(fmt::format("Class {}: {}", members.name,
                                members.open ? "open" : counted(members.customers, "customer")));
  for (const Region& region : model.regions)
    notes.push_back(fmt::format("Region {}: capacity {}, then {}", region.name, region.capacity,
                                region.when_full == WhenRegionFull::drop ? "drop" : "queue"));
  cut_short(notes);
  return notes;
}

/// A model that cannot be run is still worth seeing, so this only says why it has none.
std::vector<QueueInspection> loads_of(const Model& model, std::vector<std::string>& notes) {
  try {
    std::vector<QueueInspection> queues = inspect(model).queues;
    if (std::ranges::none_of(queues, [](const QueueInspection& queue) { return queue.load.has_value(); })) {
      notes.emplace_back("No equations give this network's loads");
    } else if (std::ranges::none_of(queues,
                                    [](const QueueInspection& queue) { return queue.flow.has_value(); })) {
      notes.emplace_back("Loads are relative to the busiest queue");
    } else {
      notes.emplace_back("Loads are those with capacities lifted; orange is 1 or more");
    }
    return queues;
  } catch (const Error& error) {
    notes.push_back("No loads: " + in_words_of(Caller::command, error.what()));
    return std::vector<QueueInspection>(model.queues.size());
  }
}

}  // namespace
}  // namespace svg

std::string draw_network(const Model& model) {
  using namespace svg;
  Model valid = model;
  validate(valid);
  NetworkGraph graph = graph_of(valid);
  if (graph.nodes.size() > most_network_nodes || graph.arrows.size() > most_network_arrows)
    throw LimitError(fmt::format(
        "a picture of {} and {} could not be read; the limits are {} and {}, and inspect lists the loads",
        counted(graph.nodes.size(), "node"), counted(graph.arrows.size(), "route"), most_network_nodes,
        most_network_arrows));
  std::vector<std::string> notes = facts_of(valid);
  const std::vector<QueueInspection> queues = loads_of(valid, notes);
  const auto found_at = [&](const NetworkNode& node) {
    return node.queue ? queues[*node.queue] : QueueInspection();
  };

  std::vector<Point> sizes;
  for (NetworkNode& node : graph.nodes) {
    cut_short(node.lines);
    const std::optional<double> load = found_at(node).load;
    if (load) node.lines.push_back("load " + number_label(*load));
    sizes.push_back(size_of(node, load));
  }
  std::vector<Link> links;
  std::vector<double> ports(sizes.size(), 2 * padding);
  for (NetworkArrow& arrow : graph.arrows) {
    cut_short(arrow.lines);
    links.push_back({arrow.from, arrow.to, room_for(arrow.lines)});
    for (const std::size_t end : {arrow.from, arrow.to})
      sizes[end].x = std::max(sizes[end].x, ports[end] += room_an_arrow);
  }
  Canvas canvas(valid.source.empty() ? "model" : std::filesystem::path(valid.source).filename().string(),
                notes);
  const Layout layout = lay_out(sizes, links, {Canvas::margin, canvas.top() + padding});
  for (std::size_t index = 0; index < links.size(); ++index)
    draw_arrow(canvas.group("arrow"), graph.arrows[index], layout.links[index]);
  for (std::size_t index = 0; index < sizes.size(); ++index) {
    const QueueInspection found = found_at(graph.nodes[index]);
    draw_node(canvas.group("node"), graph.nodes[index], layout.corners[index], sizes[index], found.load,
              found.flow && found.load.value_or(0) >= 1);
  }
  return canvas.finish(layout.extent);
}

}  // namespace exactq
