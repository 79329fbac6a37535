#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace exactq::svg {

/// Blue and orange stay distinct to colour-blind readers.
namespace colour {
inline constexpr const char* ink = "#1f2328";
inline constexpr const char* muted = "#59636e";
inline constexpr const char* rule = "#9aa4af";
inline constexpr const char* grid = "#e4e8ec";
inline constexpr const char* data = "#1b64ae";
inline constexpr const char* pale_data = "#a9cbee";
inline constexpr const char* accent = "#c8500a";
inline constexpr const char* paper = "#ffffff";
}  // namespace colour

/// In pixels from the top left.
struct Point {
  double x;
  double y;
};

struct Pen {
  const char* colour;
  double width = 1;
  bool dashed = false;
};

struct Lettering {
  double size = 12;
  const char* colour = colour::ink;
  const char* anchor = "start";
  double room = 1e9;  ///< A wider text is shortened, and shown whole as a tooltip.
  bool bold = false;
  double degrees = 0;  ///< Anticlockwise.
};

/// Any number of strokes or shapes, as one element.
class Path {
 public:
  Path& move(Point to) { return add('M', to); }
  Path& line(Point to) { return add('L', to); }
  Path& segment(Point from, Point to) { return move(from).line(to); }
  Path& box(Point corner, Point opposite);
  /// A triangle with its tip at a point, pointing down, or else up.
  Path& arrowhead(Point tip, bool down = true);
  [[nodiscard]] const std::string& data() const { return data_; }

 private:
  Path& add(char command, Point point);
  std::string data_;
};

/// A group of elements to draw in. `role` becomes an element's class, for style sheets.
class Layer {
 public:
  explicit Layer(pugi::xml_node node) : node_(node) {}

  [[nodiscard]] Layer group(const char* role) const;
  void stroke(const char* role, const Path& path, const Pen& pen) const;
  void fill(const char* role, const Path& path, const char* colour) const;
  void dot(Point centre, double radius, const char* colour, std::string_view tooltip = "",
           bool open = false) const;
  void rectangle(Point corner, Point size, double rounding, const Pen& pen, const char* colour) const;
  void text(Point baseline, std::string_view text, const Lettering& style = {}) const;

  /// Shows the layer for one part of a loop, and in a viewer that does not animate only if `still`.
  void show_between(double start, double end, double loop_seconds, bool still) const;

 protected:
  pugi::xml_node node_;
};

/// A picture on white, so that it reads in a dark theme too.
class Canvas : public Layer {
 public:
  static constexpr double margin = 20;
  static constexpr double note_height = 17;

  /// The notes stand under the title, a line each; they make the picture wider if they must.
  Canvas(std::string_view title, const std::vector<std::string>& notes);

  /// Where the free space under the heading starts.
  [[nodiscard]] double top() const { return top_; }
  /// The SVG document, with a margin around what ends at `extent`.
  std::string finish(Point extent);

 private:
  pugi::xml_document document_;
  double top_ = margin + 28;
  double heading_width_ = 0;
};

}  // namespace exactq::svg
