#pragma once

#include "host/output/svg/axis.hpp"
#include "host/output/svg/canvas.hpp"

namespace exactq::svg {

inline constexpr double tick_size = 11;

/// The part of a picture that lies between two axes.
struct Panel {
  Point corner;  ///< Top left.
  Point size;
  Axis x;
  Axis y;

  [[nodiscard]] double right() const { return corner.x + size.x; }
  [[nodiscard]] double bottom() const { return corner.y + size.y; }
  [[nodiscard]] Point at(double x_value, double y_value) const {
    return {corner.x + x.share(x_value) * size.x, bottom() - y.share(y_value) * size.y};
  }

  /// The grid, the ticks' labels, a title above, and below what the horizontal axis counts.
  void draw_axes(const Layer& layer, std::string_view title, std::string_view x_name) const;
};

/// Small multiples: panels of one size, in rows, which get smaller as they get more.
class PanelGrid {
 public:
  PanelGrid(std::size_t count, double top);

  [[nodiscard]] Point panel_size() const { return size_; }
  [[nodiscard]] Panel panel(std::size_t index, Axis x, Axis y) const;
  [[nodiscard]] Point extent() const;

 private:
  std::size_t across_;
  std::size_t down_;
  double top_;
  Point size_;
};

/// "95% intervals".
std::string describe_intervals(double confidence);

}  // namespace exactq::svg
