#pragma once

#include <string>
#include <vector>

namespace exactq::svg {

struct Tick {
  double value;
  std::string label;
};

/// A range of values with round ticks.
struct Axis {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::vector<Tick> ticks;

  /// Covers the finite `values`, in about `steps` steps from tick to tick. A logarithmic axis leaves
  /// out those that are not positive.
  static Axis around(const std::vector<double>& values, bool logarithmic, int steps);
  /// Exactly the range given, with ticks at round multiples of at least `least_step`.
  static Axis between(double low, double high, int steps, double least_step = 0);

  /// How far along a value lies, from 0 to 1. Those beyond an end are at that end, and NaN is at 0.
  [[nodiscard]] double share(double value) const;
  [[nodiscard]] double widest_label(double size) const;
};

/// The greatest of the finite positive values over the least; 1 if there are none.
double spread(const std::vector<double>& values);

}  // namespace exactq::svg
