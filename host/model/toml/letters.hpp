// toml++ 3.3 has undefined behaviour when it asks whether certain characters are spaces. They include
// accented Latin, Greek, Cyrillic and some kana. It asks outside strings and comments, and after a
// backslash in a multi-line string, so the text is rewritten to have none of them there.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// UTF-8 TOML text that is safe for toml++, with the meaning and the line numbers of the original. Bare
/// keys with such a character are quoted, and multi-line strings have it as an escape. Anywhere else it is
/// a syntax error, so the text ends there with a harmless character that is an error too.
class SafeLetters {
 public:
  /// `original` must outlive this object.
  explicit SafeLetters(std::string_view original);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// The parser's description of an error, with keys and characters as the original has them.
  [[nodiscard]] std::string restored(std::string_view description) const;

 private:
  // Each appends to `text_`.
  void copy_key(std::string_view key, bool follows_key);
  void copy_multiline_string(std::string_view string);
  void copy_until_unsafe(std::string_view part);

  std::string text_;
  std::vector<std::string_view> quoted_keys_;
  std::string misplaced_;  ///< The character at which the text was cut, if it was.
};

}  // namespace exactq
