#include "host/model/toml/letters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <span>

#include "host/model/text/text.hpp"
#include "host/model/toml/screen.hpp"

namespace exactq {
namespace {

struct CodeRange {
  char32_t first;
  char32_t last;
};

constexpr CodeRange unsafe_codes[] = {{0xA1, 0x499}, {0x2C5E, 0x2FFF}, {0x3001, 0x3057}, {0xFB26, 0xFEFE}};

/// What toml++ takes in a bare key beyond ASCII.
constexpr CodeRange key_codes[] = {{0xB2, 0xB3},     {0xB9, 0xB9},     {0xBC, 0xBE},     {0xC0, 0xD6},
                                   {0xD8, 0xF6},     {0xF8, 0x37D},    {0x37F, 0x1FFF},  {0x200C, 0x200D},
                                   {0x203F, 0x2040}, {0x2070, 0x218F}, {0x2460, 0x24FF}, {0x2C00, 0x2FEF},
                                   {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};

bool is_among(char32_t code, std::span<const CodeRange> ranges) {
  return std::ranges::any_of(ranges,
                             [&](CodeRange range) { return code >= range.first && code <= range.last; });
}

/// The bytes of the first character of UTF-8 text that is not empty.
std::string_view first_character(std::string_view text) {
  return text.substr(0, std::max(1, std::countl_one(static_cast<unsigned char>(text.front()))));
}

char32_t code_of(std::string_view character) {
  char32_t code = character.front() & (0xFF >> character.size());
  for (const char byte : character.substr(1)) code = code << 6 | (byte & 0x3F);
  return code;
}

bool is_safe(std::string_view character) { return !is_among(code_of(character), unsafe_codes); }

bool is_in_key(std::string_view character) {
  const char c = character.front();
  return is_letter(c) || is_digit(c) || is_one_of(character, {"_", "-", "+"}) ||
         is_among(code_of(character), key_codes);
}

/// A safe character that draws the same syntax error: one that a key may hold if, and only if, it may hold
/// the original.
std::string_view harmless_for(std::string_view character) {
  return is_in_key(character) ? "\U000EFFFF" : "\uE000";
}

/// The longest start of `text` whose characters all pass a test.
std::string_view start_where(std::string_view text, bool (*passes)(std::string_view character)) {
  std::size_t end = 0;
  while (end < text.size() && passes(first_character(text.substr(end))))
    end += first_character(text.substr(end)).size();
  return text.substr(0, end);
}

/// A bare key may hold these three, but at its start they are spaces that TOML forbids.
bool starts_key(std::string_view character) {
  return is_in_key(character) && !is_one_of(character, {"\u1680", "\u180E", "\uFEFF"});
}

/// Follows the punctuation of TOML far enough to tell keys from values.
class KeyTracker {
 public:
  [[nodiscard]] bool expects_key() const { return expects_key_; }

  void pass(char c) {
    // The brackets of a header, which come where a key is expected, change nothing.
    if (c == '{' || (c == '[' && !expects_key_)) open_ += c;
    if ((c == '}' || c == ']') && !open_.empty()) open_.pop_back();
    if (c == '{' || c == ',') expects_key_ = open_.ends_with('{');
    if (c == '=' || c == '}') expects_key_ = false;
    if (c == '\n' && open_.empty()) expects_key_ = true;
  }

 private:
  bool expects_key_ = true;
  std::string open_;  ///< The brackets of the lists and inline tables around this point.
};

}  // namespace

SafeLetters::SafeLetters(std::string_view original) {
  constexpr std::string_view value_ends = " \t\r\n,]}#";
  KeyTracker keys;
  bool follows_word = false;  // Whether the last token, blanks aside, was a string or a bare key.
  while (!original.empty() && misplaced_.empty()) {
    std::string_view token = first_character(original);
    const char c = token.front();
    if (original.starts_with(R"(""")")) {
      token = original.substr(0, skip_string(original, 0));
      copy_multiline_string(token);
    } else if (c == '"' || c == '\'' || c == '#') {
      token = original.substr(0, c == '#' ? original.find('\n') : skip_string(original, 0));
      text_ += token;
    } else if (keys.expects_key() && starts_key(token)) {
      token = start_where(original, is_in_key);
      copy_key(token, follows_word);
    } else if (keys.expects_key() || c == '[' || c == '{' || value_ends.find(c) != std::string_view::npos) {
      keys.pass(c);
      copy_until_unsafe(token);
    } else {
      // A number or a word. The parser looks for its end first, and takes no quote in it for a string.
      token = original.substr(0, original.find_first_of(value_ends));
      copy_until_unsafe(token);
    }
    if (c != ' ' && c != '\t') follows_word = c == '"' || c == '\'' || starts_key(first_character(token));
    original.remove_prefix(token.size());
  }
}

void SafeLetters::copy_key(std::string_view key, bool follows_key) {
  // A key that follows another without a dot is an error, which added quotes would obscure.
  if (follows_key || start_where(key, is_safe) == key) return copy_until_unsafe(key);
  text_.append("\"").append(key).append("\"");
  quoted_keys_.push_back(key);
}

void SafeLetters::copy_multiline_string(std::string_view string) {
  bool follows_backslash = false;
  while (!string.empty() && misplaced_.empty()) {
    const std::string_view character = first_character(string);
    if (is_safe(character) || follows_backslash) {
      copy_until_unsafe(character);
    } else {
      text_ += fmt::format("\\u{:04X}", static_cast<unsigned>(code_of(character)));
    }
    follows_backslash = !follows_backslash && character == "\\";
    string.remove_prefix(character.size());
  }
}

void SafeLetters::copy_until_unsafe(std::string_view part) {
  const std::string_view safe = start_where(part, is_safe);
  text_ += safe;
  if (safe.size() == part.size()) return;
  misplaced_ = first_character(part.substr(safe.size()));
  text_ += harmless_for(misplaced_);
}

std::string SafeLetters::restored(std::string_view description) const {
  std::string result(description);
  const auto restore = [&](std::string_view shown, std::string_view written) {
    if (const std::size_t at = result.find(shown); at != std::string::npos)
      result.replace(at, shown.size(), written);
  };
  if (!misplaced_.empty()) restore(harmless_for(misplaced_), misplaced_);
  for (const std::string_view key : quoted_keys_) {
    // toml++ shows a quoted key with the two characters after its opening quote doubled.
    const std::string rest = std::string(key) + '"';
    std::size_t doubled = first_character(rest).size();
    doubled += first_character(std::string_view(rest).substr(doubled)).size();
    restore('"' + rest.substr(0, doubled) + rest, key);
  }
  return result;
}

}  // namespace exactq
