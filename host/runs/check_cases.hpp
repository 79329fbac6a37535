#pragma once

#include <exactq/estimate.hpp>

#include "host/sampling/task.hpp"
#include "host/statistics/controls/choices.hpp"

namespace exactq {

/// A small piece of work. Together they launch every kernel.
struct CheckCase {
  std::string name;
  std::string model;  ///< As TOML.
  Method method;
  uint64_t replicas;
  Yield yield = Yield::samples;
  EstimateOptions asked = {};  ///< For tallies; or else the measurement itself.
  std::optional<Measurement> measurement = {};
  bool has_controls = false;
};

/// Control variates for a window too short to fit them on: all that there are, with arbitrary coefficients.
ControlChoices arbitrary_controls(const Chain& chain);

std::vector<CheckCase> check_cases();

}  // namespace exactq
