#pragma once

#include <string>
#include <string_view>

namespace exactq {

/// "cause; way out" for a syntax error on a line of `text`. It names the usual slips, and otherwise
/// passes on the parser's `description`.
std::string explain_syntax_error(std::string_view text, int line, std::string_view description);

}  // namespace exactq
