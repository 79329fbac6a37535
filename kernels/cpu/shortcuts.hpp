#pragma once

#include <vector>

#include "kernels/common/general/shortcuts.hpp"

namespace exactq::cpu {

/// Finds the shortcuts of a network whose tables are in host memory.
struct ShortcutTables {
  explicit ShortcutTables(const general::Network& network);

  [[nodiscard]] general::Shortcuts view() const { return {moves.data(), servers.data(), starts.data()}; }

  std::vector<general::Shortcut> moves;
  std::vector<general::ServerEvent> servers;
  std::vector<uint32_t> starts;
};

}  // namespace exactq::cpu
