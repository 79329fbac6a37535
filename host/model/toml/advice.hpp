#pragma once

#include <string>
#include <string_view>

namespace exactq {

/// Says what is wrong on a line of `text` that is not TOML, and what to try. It names the usual slips, and
/// otherwise passes on the parser's `description`.
std::string explain_syntax_error(std::string_view text, int line, std::string_view description);

}  // namespace exactq
