#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exactq {

enum class TokenKind { number, name, quoted, symbol, end };

struct Token {
  TokenKind kind;
  std::string text;
  std::size_t offset;  ///< In bytes.
};

/// The longest expression, in bytes.
inline constexpr std::size_t longest_expression = 200'000;

/// The tokens of an expression, the last of them `end`. Throws InputError.
std::vector<Token> tokenize(std::string_view expression);

/// Throws InputError, showing the expression with a mark under `offset`.
[[noreturn]] void refuse_expression(std::string_view expression, std::size_t offset,
                                    const std::string& problem);

}  // namespace exactq
