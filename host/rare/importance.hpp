#pragma once

#include "host/rare/cell_chain.hpp"

namespace exactq {

/// What a chain of cells says of the excursions to its event.
struct Importance {
  Coordinates coordinates;
  std::vector<CellEntry> cells;  ///< As in the chain; with no importance if it has not been visited.
  double probability;
  /// The mean steps of a particle that stands for all of that probability.
  double steps;
};

/// Takes the likeliest cells as the base, and finds the time in the event that each other cell leads to. The
/// event must have been found.
Importance importance_of(const CellChain& chain);

}  // namespace exactq
