#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "host/model/text/encoding.hpp"
#include "host/output/svg/canvas.hpp"

namespace exactq::svg {

/// Names that a careless writer would turn into a formula, two fields or markup.
inline const std::vector<std::string> awkward_names = {"=1+1", "a,b", "<x>", "&amp;", "]]>", "é\"'"};

/// An SVG document read back. Making one checks that it is well formed and that nothing falls off it.
class Picture {
 public:
  explicit Picture(const std::string& svg) {
    EXPECT_TRUE(document_.load_buffer(svg.data(), svg.size()));
    // The parser forgives these.
    EXPECT_TRUE(is_utf8(svg));
    EXPECT_TRUE(std::ranges::none_of(svg, [](unsigned char byte) { return byte < ' ' && byte != '\n'; }));
    const pugi::xml_node root = document_.child("svg");
    EXPECT_STREQ(root.attribute("xmlns").value(), "http://www.w3.org/2000/svg");
    const Point size = {root.attribute("width").as_double(), root.attribute("height").as_double()};
    for (const char* query : {"//path", "//circle", "//text"})
      for (const Point& point : points(query))
        EXPECT_TRUE(point.x >= 0 && point.x <= size.x && point.y >= 0 && point.y <= size.y)
            << query << " at " << point.x << ", " << point.y;
  }

  [[nodiscard]] std::size_t count(const char* query) const { return document_.select_nodes(query).size(); }

  /// Of the elements or attributes that an XPath query finds.
  [[nodiscard]] std::vector<std::string> texts(const char* query = "//text") const {
    std::vector<std::string> found;
    for (const pugi::xpath_node& match : document_.select_nodes(query))
      found.emplace_back(match.attribute() ? match.attribute().value() : match.node().child_value());
    return found;
  }

  /// The corners of paths, the centres of circles and the anchors of texts.
  [[nodiscard]] std::vector<Point> points(const char* query) const {
    std::vector<Point> found;
    for (const pugi::xpath_node& match : document_.select_nodes(query)) {
      const pugi::xml_node node = match.node();
      for (const auto& [x, y] : {std::pair("cx", "cy"), {"x", "y"}})
        if (node.attribute(x))
          found.push_back({node.attribute(x).as_double(), node.attribute(y).as_double()});
      std::istringstream path(node.attribute("d").value());
      for (char command = 0; path >> command;) {
        Point& corner = found.emplace_back();
        EXPECT_TRUE(path >> corner.x >> corner.y) << path.str();
      }
    }
    return found;
  }

 private:
  pugi::xml_document document_;
};

}  // namespace exactq::svg
