#pragma once

#include <algorithm>
#include <initializer_list>
#include <string>
#include <string_view>

/// Helpers for UTF-8 text. Unlike <cctype>, they do not depend on the locale.
namespace exactq {

constexpr bool is_control(char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
constexpr bool is_letter(char c) { return lower_case(c) >= 'a' && lower_case(c) <= 'z'; }

constexpr std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

constexpr bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// The spelling under which keys and keywords are compared: "When-Full" is "when_full".
inline std::string folded(std::string_view word) {
  std::string result(trimmed(word));
  for (char& c : result) c = c == '-' || c == ' ' ? '_' : lower_case(c);
  return result;
}

}  // namespace exactq
