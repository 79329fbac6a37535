#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace exactq {

/// Turns a line number into the start of a message, such as "file:line".
using PlaceOfLine = std::function<std::string(int line)>;

/// Refuses, in one pass, TOML text that is past the limits, before it can exhaust the parser's stack,
/// memory or time. Throws InputError.
void screen_toml(std::string_view text, const PlaceOfLine& place_of);

/// The position just past the TOML string that opens at `start`.
std::size_t skip_string(std::string_view text, std::size_t start);

}  // namespace exactq
