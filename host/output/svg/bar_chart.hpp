#pragma once

#include <optional>

#include <exactq/estimate.hpp>

#include "host/output/svg/canvas.hpp"

namespace exactq::svg {

enum class BarKind { measured, proved, conjectured };

struct Bar {
  std::string name;
  std::string detail;                ///< Under the name.
  std::optional<Interval> interval;  ///< Without one, the remark stands in the bar's place.
  std::string remark;                ///< After the value.
  BarKind kind = BarKind::measured;
};

/// Horizontal bars with their values. Values that span decades become marks on a logarithmic axis.
std::string bar_chart(std::string_view title, const std::vector<std::string>& notes,
                      const std::vector<Bar>& bars, std::string_view unit);

}  // namespace exactq::svg
