#include "host/statistics/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <exactq/error.hpp>

namespace exactq {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool continues_character(char c) { return (c & 0xC0) == 0x80; }
bool in_name(char c) {
  return is_digit(c) || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z') || (c & 0x80) != 0;
}

std::size_t characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

/// Symbols as they are typed or pasted, and what each stands for. Longer ones come first.
constexpr std::pair<std::string_view, std::string_view> symbols[] = {
    {"<=", "<="}, {">=", ">="}, {"==", "=="},  {"!=", "!="}, {"≤", "<="}, {"≥", ">="},
    {"≠", "!="},  {"−", "-"},   {"&&", "and"}, {"||", "or"}, {"=", "=="}, {"!", "not"},
    {"<", "<"},   {">", ">"},   {"+", "+"},    {"-", "-"},   {"*", "*"},  {"(", "("},
    {")", ")"},   {",", ","},   {".", "."},    {"/", "/"}};

const std::pair<std::string_view, std::string_view>* symbol_at(std::string_view rest) {
  const auto* found =
      std::ranges::find_if(symbols, [&](const auto& symbol) { return rest.starts_with(symbol.first); });
  return found == std::end(symbols) ? nullptr : found;
}

Token read_quoted(std::string_view expression, std::size_t& offset) {
  Token token = {TokenKind::quoted, "", offset};
  const char quote = expression[offset++];
  for (; offset < expression.size() && expression[offset] != quote; ++offset) {
    if (expression[offset] == '\\' && offset + 1 < expression.size()) ++offset;
    token.text += expression[offset];
  }
  if (offset++ == expression.size())
    refuse_expression(expression, token.offset, "this quote is never closed");
  return token;
}

/// The bytes of the number with which `rest` starts, as in "12", ".5" or "1e-3"; 0 if there is none.
std::size_t number_length(std::string_view rest) {
  const auto after_digits = [&](std::size_t from) {
    return std::min(rest.find_first_not_of("0123456789", from), rest.size());
  };
  const auto has = [&](std::size_t at, std::string_view set) {
    return at < rest.size() && set.find(rest[at]) != std::string_view::npos;
  };
  std::size_t end = after_digits(0);
  if (has(end, ".") && after_digits(end + 1) > end + 1) end = after_digits(end + 1);
  if (end > 0 && has(end, "eE")) {
    const std::size_t exponent = end + 1 + std::size_t{has(end + 1, "+-")};
    if (after_digits(exponent) > exponent) end = after_digits(exponent);
  }
  const bool starts_a_name =
      end < rest.size() && in_name(rest[end]) && symbol_at(rest.substr(end)) == nullptr;
  return starts_a_name ? 0 : end;
}

Token read_word(std::string_view expression, std::size_t& offset) {
  const std::size_t start = offset;
  while (offset < expression.size() && in_name(expression[offset]) &&
         symbol_at(expression.substr(offset)) == nullptr)
    ++offset;
  return {TokenKind::name, std::string(expression.substr(start, offset - start)), start};
}

}  // namespace

std::vector<Token> tokenize(std::string_view expression) {
  if (expression.size() > longest_expression)
    throw InputError(fmt::format("an expression of {} bytes is too long; the limit is {}", expression.size(),
                                 longest_expression));
  std::vector<Token> tokens;
  for (std::size_t offset = 0; offset < expression.size();) {
    const char c = expression[offset];
    if (c == ' ' || c == '\t' || c == '\n' || c == '\r') {
      ++offset;
    } else if (const std::size_t length = number_length(expression.substr(offset));
               length > 0 && (c != '.' || tokens.empty() || tokens.back().kind == TokenKind::symbol)) {
      tokens.push_back({TokenKind::number, std::string(expression.substr(offset, length)), offset});
      offset += length;
    } else if (const auto* symbol = symbol_at(expression.substr(offset))) {
      tokens.push_back({TokenKind::symbol, std::string(symbol->second), offset});
      offset += symbol->first.size();
    } else if (c == '"' || c == '\'') {
      tokens.push_back(read_quoted(expression, offset));
    } else if (in_name(c)) {
      tokens.push_back(read_word(expression, offset));
    } else {
      refuse_expression(expression, offset,
                        "this character has no meaning here; a name that holds it needs quotes");
    }
  }
  tokens.push_back({TokenKind::end, "", expression.size()});
  return tokens;
}

void refuse_expression(std::string_view expression, std::size_t offset, const std::string& problem) {
  constexpr std::size_t context = 50;
  std::size_t first = offset - std::min(offset, context);
  std::size_t last = std::min(expression.size(), offset + context);
  while (first > 0 && continues_character(expression[first])) --first;
  while (last < expression.size() && continues_character(expression[last])) ++last;
  std::string shown(expression.substr(first, last - first));
  std::ranges::replace_if(shown, [](char c) { return c >= 0 && c < ' '; }, ' ');
  const std::string lead = first > 0 ? "  ..." : "  ";
  throw InputError(fmt::format(
      "at position {} of the expression: {}\n{}{}{}\n{}^", characters(expression.substr(0, offset)) + 1,
      problem, lead, shown, last < expression.size() ? "..." : "",
      std::string(lead.size() + characters(expression.substr(first, offset - first)), ' ')));
}

}  // namespace exactq
