#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace exactq {

struct SweepValues {
  std::string key;                ///< As it was written,
  std::vector<std::string> keys;  ///< and each of those in it that move together.
  std::vector<std::string> values;
};

/// Reads 5:30:5, 2,4,8 or a mixture. `refuse` is given the problem, and must throw.
std::vector<std::string> parse_values(std::string_view text,
                                      const std::function<void(const std::string&)>& refuse);

/// Reads KEY=VALUES or KEY,KEY=VALUES. Throws InputError.
SweepValues parse_sweep(const std::string& setting);

}  // namespace exactq
