#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// The entry of `valid` that the fewest edits make of `word`, ignoring letter case. Ties go to the
/// first; the result is empty if `valid` is.
std::string nearest_spelling(std::string_view word, const std::vector<std::string>& valid);

/// The same, but empty unless a slip of the fingers could explain the difference.
std::string near_spelling(std::string_view word, const std::vector<std::string>& valid);

/// Advice on an unknown name: a near spelling if there is one, and otherwise the valid names.
std::string advice_on_name(std::string_view name, const std::vector<std::string>& valid);

/// Advice on an unknown word, however far from any valid one: `did you mean "rate"?`.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& valid);

}  // namespace exactq
