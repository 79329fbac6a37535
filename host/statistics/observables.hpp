#pragma once

#include <map>

#include "host/statistics/term.hpp"

namespace exactq {

/// A number to estimate: scale × (least + the mean of an observable), or a known constant.
struct Quantity {
  uint32_t observable = nobody;
  double least = 0;
  double scale = 1;
};

/// The terms that a window records, each once. Their order is part of the job format.
class Observables {
 public:
  Quantity add(const Term& term, double scale = 1);
  /// The denominator of a ratio, whose tally also holds its products with the numerator.
  Quantity add_denominator(const Term& term, double scale, const Quantity& numerator);

  /// The events between a window's observations, such that observing is cheaper than stepping.
  [[nodiscard]] uint32_t spacing(uint64_t window) const;
  [[nodiscard]] Measurement measurement(uint32_t spacing, uint32_t observations) const;

 private:
  uint32_t append(const Term& term);

  Code program_;
  std::vector<TallyRule> rules_;  ///< With the ceiling of one observation.
  std::map<std::vector<int64_t>, uint32_t> known_;
};

}  // namespace exactq
