#pragma once

#include <vector>

#include "kernels/common/control_layout.hpp"

namespace exactq {

/// What a pilot settles about control variates. A job keeps it.
struct ControlChoices {
  uint32_t spacing = 0;  ///< 0 if there are none.
  /// Columns, which on a general chain are adjusted for the progress of services; and phases of sources.
  std::vector<Reader> coordinates;
  std::vector<Product> products;
  std::vector<uint32_t> targets;     ///< Observables.
  std::vector<double> coefficients;  ///< [target][control]
  /// By target: about the greatest value that it takes; and the most that one visit to states that no replica
  /// has seen could add to the sum of its observations.
  std::vector<double> sizes;
  std::vector<double> surprises;

  bool operator==(const ControlChoices&) const = default;
};

}  // namespace exactq
