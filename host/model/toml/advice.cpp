#include "host/model/toml/advice.hpp"

#include <algorithm>
#include <initializer_list>

#include "host/model/document/scalars.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

constexpr std::size_t none = std::string_view::npos;

std::string_view line_of(std::string_view text, int line) {
  for (; line > 1 && text.find('\n') != none; --line) text.remove_prefix(text.find('\n') + 1);
  return trimmed(text.substr(0, text.find('\n')));
}

/// The line without its comment and without what its strings hold.
std::string syntax_of(std::string_view line) {
  std::string syntax;
  char open_quote = 0;
  for (const char c : line) {
    if (open_quote == 0 && c == '#') break;
    if (open_quote == 0 || c == open_quote) syntax += c;
    if (c == open_quote) {
      open_quote = 0;
    } else if (open_quote == 0 && (c == '"' || c == '\'')) {
      open_quote = c;
    }
  }
  return syntax;
}

bool holds_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != none; });
}

/// Advice on the unquoted value that starts `rest`, or empty.
std::string advice_on_value(std::string_view rest) {
  const std::size_t end = std::min(rest.find_first_of(",{}[]="), rest.size());
  const std::string_view value = trimmed(rest.substr(0, end));
  if (value.empty() || value.front() == '"' || value.front() == '\'') return {};
  if (is_digit(value.back()) && rest.substr(end).starts_with(',')) {
    const std::string_view after = rest.substr(end + 1);
    const std::size_t stop = after.find_first_of(",}=");
    const bool is_next_key = stop != none && after[stop] == '=';
    if (!after.empty() && is_digit(after.front()) && !is_next_key) {
      return "a number has a decimal comma or a thousands separator; write 1.5 or 1500";
    }
  }
  const bool is_word = is_letter(value.front()) && value != "inf" && value != "nan";
  if (is_word || (value.find('/') != none && parse_number(value))) {
    return fmt::format("{} needs quotes; write {}", printable(value), in_quotes(value));
  }
  if (value.front() == '.' || value.back() == '.') {
    return fmt::format("{} needs a digit on each side of its point; write it like 0.5 or 5.0",
                       printable(value));
  }
  if (value.back() == '%') return "a percentage is not a number here; write 0.25 for 25%";
  return {};
}

std::string advice_on_line(std::string_view line) {
  const std::string syntax = syntax_of(line);
  if (holds_any(syntax, {"“", "”", "„", "‘", "’"}))
    return "the line has curly quotes; use straight ones (\")";
  if (holds_any(syntax, {"\u00A0", "\u202F", "\u3000", "\u200B", "\uFEFF"})) {
    return "the line has a no-break or invisible space; retype its spaces";
  }
  if (syntax.starts_with("```")) return "the line is a Markdown fence; remove it";
  if (syntax.starts_with('[') && syntax.ends_with(']') && is_section(syntax.substr(1, syntax.size() - 2))) {
    return fmt::format("a table that repeats needs double brackets; write [{}]", syntax);
  }
  for (std::size_t at = syntax.find('='); at != none; at = syntax.find('=', at + 1)) {
    std::string advice = advice_on_value(std::string_view(syntax).substr(at + 1));
    if (!advice.empty()) return advice;
  }
  return {};
}

}  // namespace

std::string explain_syntax_error(std::string_view text, int line, std::string_view description) {
  const std::string_view culprit = line_of(text, line);
  if (std::string advice = advice_on_line(culprit); !advice.empty()) return advice;
  const bool wants_equals = holds_any(description, {"expected '='"});
  return fmt::format("not valid TOML ({}); {}", printable(description),
                     wants_equals ? "write key = value, with quotes around a name that holds spaces"
                                  : "correct or remove it");
}

}  // namespace exactq
