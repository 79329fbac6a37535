#pragma once

#include <string>
#include <vector>

#include "host/toolbox/columns.hpp"

namespace exactq::svg {

inline constexpr std::size_t most_drawn_queues = 200;
inline constexpr std::size_t most_drawn_arcs = 50'000;

/// What stays the same through an animation.
struct DiagramScene {
  std::vector<std::string> queues;
  std::vector<int> population;       ///< By class.
  std::vector<std::string> classes;  ///< Empty with one class.
  std::string note;                  ///< Under the title, if not empty.
  toolbox::Columns background;       ///< The complete diagram, or nothing.
};

struct DiagramFrame {
  toolbox::Columns columns;
  std::string caption;  ///< The counts of paths and arcs follow it.
};

/// Throw LimitError past the limits above. The message goes on with `advice`.
void require_few_queues(std::size_t queues);
void require_few_arcs(std::size_t arcs, std::string_view advice);

/// One frame is a still. More play in a loop, and a viewer that does not animate shows the last.
std::string draw_frames(const DiagramScene& scene, const std::vector<DiagramFrame>& frames);

}  // namespace exactq::svg
