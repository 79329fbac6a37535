#include "host/output/svg/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "host/output/svg/labels.hpp"

namespace exactq::svg {
namespace {

std::string pixels(double value) { return fmt::format("{}", std::round(value * 10) / 10); }

using Attributes = std::initializer_list<std::pair<const char*, std::string>>;

void set_attributes(pugi::xml_node node, Attributes attributes) {
  for (const auto& [name, value] : attributes) node.append_attribute(name) = value.c_str();
}

pugi::xml_node add_element(pugi::xml_node parent, const char* name, Attributes attributes = {}) {
  const pugi::xml_node node = parent.append_child(name);
  set_attributes(node, attributes);
  return node;
}

void add_title(pugi::xml_node parent, std::string_view text) {
  parent.append_child("title").text() = xml_safe(text).c_str();
}

}  // namespace

Path& Path::add(char command, Point point) {
  data_ += fmt::format("{}{} {}", command, pixels(point.x), pixels(point.y));
  return *this;
}

Path& Path::box(Point corner, Point opposite) {
  return move(corner).line({opposite.x, corner.y}).line(opposite).line({corner.x, opposite.y});
}

Path& Path::arrowhead(Point tip, bool down) {
  const double base = tip.y + (down ? -8 : 8);
  return move(tip).line({tip.x - 4.5, base}).line({tip.x + 4.5, base});
}

Layer Layer::group(const char* role) const { return Layer(add_element(node_, "g", {{"class", role}})); }

void Layer::stroke(const char* role, const Path& path, const Pen& pen) const {
  if (path.data().empty()) return;
  const pugi::xml_node node = add_element(
      node_, "path",
      {{"class", role}, {"fill", "none"}, {"stroke", pen.colour}, {"stroke-width", pixels(pen.width)}});
  if (pen.dashed) set_attributes(node, {{"stroke-dasharray", "4 3"}});
  set_attributes(node, {{"d", path.data()}});
}

void Layer::fill(const char* role, const Path& path, const char* colour) const {
  if (!path.data().empty())
    add_element(node_, "path", {{"class", role}, {"fill", colour}, {"d", path.data()}});
}

void Layer::dot(Point centre, double radius, const char* colour, std::string_view tooltip, bool open) const {
  const pugi::xml_node node = add_element(node_, "circle",
                                          {{"cx", pixels(centre.x)},
                                           {"cy", pixels(centre.y)},
                                           {"r", pixels(radius)},
                                           {"fill", open ? colour::paper : colour}});
  if (open) set_attributes(node, {{"stroke", colour}});
  if (!tooltip.empty()) add_title(node, tooltip);
}

void Layer::rectangle(Point corner, Point size, double rounding, const Pen& pen, const char* colour) const {
  add_element(node_, "rect",
              {{"x", pixels(corner.x)},
               {"y", pixels(corner.y)},
               {"width", pixels(size.x)},
               {"height", pixels(size.y)},
               {"rx", pixels(rounding)},
               {"fill", colour},
               {"stroke", pen.colour},
               {"stroke-width", pixels(pen.width)}});
}

void Layer::text(Point baseline, std::string_view text, const Lettering& style) const {
  if (text.empty()) return;
  const std::string shown = shortened(text, style.size * (style.bold ? 1.13 : 1), style.room);
  pugi::xml_node parent = node_;
  if (shown != xml_safe(text)) {
    parent = add_element(node_, "g");
    add_title(parent, text);
  }
  const std::string x = pixels(baseline.x);
  const std::string y = pixels(baseline.y);
  const pugi::xml_node node = add_element(parent, "text",
                                          {{"x", x},
                                           {"y", y},
                                           {"font-size", pixels(style.size)},
                                           {"fill", style.colour},
                                           {"text-anchor", style.anchor}});
  if (style.bold) set_attributes(node, {{"font-weight", "bold"}});
  if (style.degrees != 0)
    set_attributes(node, {{"transform", fmt::format("rotate({} {} {})", -style.degrees, x, y)}});
  node.text() = shown.c_str();
}

void Layer::show_between(double start, double end, double loop_seconds, bool still) const {
  if (!still) set_attributes(node_, {{"visibility", "hidden"}});
  std::string values = start > 0 ? "hidden;visible" : "visible";
  std::string times = start > 0 ? fmt::format("0;{:.5f}", start / loop_seconds) : "0";
  if (end < loop_seconds) {
    values += ";hidden";
    times += fmt::format(";{:.5f}", end / loop_seconds);
  }
  add_element(node_, "animate",
              {{"attributeName", "visibility"},
               {"calcMode", "discrete"},
               {"values", values},
               {"keyTimes", times},
               {"dur", fmt::format("{:.2f}s", loop_seconds)},
               {"repeatCount", "indefinite"}});
}

Canvas::Canvas(std::string_view title, const std::vector<std::string>& notes) : Layer(pugi::xml_node()) {
  constexpr double widest = 860;
  node_ = add_element(document_, "svg",
                      {{"xmlns", "http://www.w3.org/2000/svg"},
                       {"role", "img"},
                       {"font-family", "Helvetica, Arial, sans-serif"}});
  add_title(node_, title);
  add_element(node_, "rect", {{"width", "100%"}, {"height", "100%"}, {"fill", colour::paper}});
  text({margin, margin + 12}, title, {.size = 16, .room = widest, .bold = true});
  heading_width_ = text_width(title, 18);
  for (const std::string& note : notes) {
    text({margin, top_ + 4}, note, {.colour = colour::muted, .room = widest});
    heading_width_ = std::max(heading_width_, text_width(note, 12));
    top_ += note_height;
  }
  heading_width_ = std::min(heading_width_, widest);
}

std::string Canvas::finish(Point extent) {
  const std::string width = pixels(std::ceil(std::max(extent.x, margin + heading_width_) + margin));
  const std::string height = pixels(std::ceil(extent.y + margin));
  set_attributes(
      node_, {{"width", width}, {"height", height}, {"viewBox", fmt::format("0 0 {} {}", width, height)}});
  std::ostringstream out;
  document_.save(out, "");
  return std::move(out).str();
}

}  // namespace exactq::svg
