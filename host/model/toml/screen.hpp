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

}  // namespace exactq
