// Phases that are seldom entered and yet shape the answer, such as a breakdown. A run that has met few of
// them gives the figures of a network without them, and its spread does not show it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <exactq/model.hpp>

namespace exactq {

struct SlowPhase {
  std::string owner;  ///< As in `queue "saw"`.
  std::optional<size_t> queue;
  size_t class_index;
  double entries;  ///< For each service; or, of a source, in a unit of time.
  double stay;
};

std::vector<SlowPhase> slow_phases(const Model& model);

}  // namespace exactq
