#pragma once

#include <array>
#include <string_view>

/// The words of the file format, each array in the order of its enumeration in exactq/model.hpp.
namespace exactq::keywords {

inline constexpr std::array<std::string_view, 2> when_full{"block", "drop"};
inline constexpr std::array<std::string_view, 3> discipline{"priority", "longest", "sharing"};
inline constexpr std::array<std::string_view, 2> policy{"shortest", "overflow"};
inline constexpr std::string_view exit = "exit";

}  // namespace exactq::keywords
