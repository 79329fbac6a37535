#pragma once

#include <string>
#include <vector>

namespace exactq {

struct SweepValues {
  std::string key;
  std::vector<std::string> values;
};

/// Reads KEY=5:30:5, KEY=2,4,8 or a mixture. Throws InputError.
SweepValues parse_sweep(const std::string& setting);

}  // namespace exactq
