// Lays a graph out in rows, after Sugiyama, Tagawa and Toda.
#pragma once

#include <vector>

#include "host/output/svg/canvas.hpp"

namespace exactq::svg {

struct Link {
  std::size_t from;
  std::size_t to;  ///< Another node.
  Point label;     ///< The room that it needs.
};

struct PlacedLink {
  std::vector<Point> points;  ///< From its source to its target. It starts and ends upright.
  Point label;                ///< The top left corner.
};

struct Layout {
  std::vector<Point> corners;  ///< The top left one of each node.
  std::vector<PlacedLink> links;
  Point extent;
};

/// Links lead down wherever they can, starting from the first nodes. No link crosses a node or a label.
Layout lay_out(const std::vector<Point>& sizes, const std::vector<Link>& links, Point origin);

}  // namespace exactq::svg
