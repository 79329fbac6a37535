// From the steps that customers take in a uniformized chain to their times, which are here in mean steps.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace exactq {

/// The chances of a Poisson variable, where they are above `cutoff` times the greatest. They take only the
/// four operations, and so are the same on every machine.
struct Poisson {
  Poisson(double mean, double cutoff);

  std::uint64_t first;
  std::vector<double> chances;
};

/// How many steps customers take. Shares are only ever added, so that small ones keep their digits.
struct StepLaw {
  /// By steps, from 0: the share who are done within them, and the rest. The last entries hold from there on.
  std::vector<double> done;
  std::vector<double> rest;

  [[nodiscard]] double in_time(double time) const;
  [[nodiscard]] double late(double time) const;
  /// The least time within which a share is done; infinite if there is none. `reach(time)` comes before each
  /// look at a time, and may lengthen the law.
  [[nodiscard]] double quantile(double share, const std::function<void(double)>& reach = {}) const;
};

}  // namespace exactq
