#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// The entry of `valid` that the fewest edits make of `word`, ignoring letter case. Ties go to the
/// first; the result is empty if `valid` is.
std::string nearest_spelling(std::string_view word, const std::vector<std::string>& valid);

/// Advice on an unknown word: `did you mean "rate"?`.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& valid);

}  // namespace exactq
