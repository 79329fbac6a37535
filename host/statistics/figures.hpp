#pragma once

#include <exactq/estimate.hpp>

#include "host/statistics/metrics.hpp"

namespace exactq {

/// The values of quantities, whether sampled or solved.
class Figures {
 public:
  virtual ~Figures() = default;

  [[nodiscard]] virtual Interval mean(const Quantity& quantity) const = 0;
  [[nodiscard]] virtual Interval ratio(const Quantity& numerator, const Quantity& denominator) const = 0;
};

/// An estimate's figures, but for its queries.
Estimate tabulate(const Model& model, const Metrics& metrics, const Figures& figures);

}  // namespace exactq
