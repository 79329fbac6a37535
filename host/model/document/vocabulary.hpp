#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Advice on a word that the format lacks. It knows what textbooks and other tools call things, and guesses
/// from spelling only where that is near, since a neighbouring word often means something else.
namespace exactq {

/// `section` is empty for the top of the file.
std::string advice_on_key(std::string_view key, std::string_view section,
                          const std::vector<std::string>& valid);

/// For a value of `key`.
std::string advice_on_keyword(std::string_view word, std::string_view key,
                              const std::vector<std::string>& valid);

}  // namespace exactq
