// Splits PTX text into words and punctuation.
#pragma once

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <string_view>

namespace vgpu::ptx {

class Tokens {
 public:
  explicit Tokens(std::string_view text) : rest_(text) { next(); }

  // Empty at the end of the text.
  std::string_view peek() const { return token_; }
  std::uint32_t line() const { return line_; }

  std::string_view next() {
    const std::string_view taken = token_;
    skip_blanks();
    token_ = rest_.substr(0, token_length());
    rest_.remove_prefix(token_.size());
    return taken;
  }

  bool accept(std::string_view token) {
    if (token_ != token) return false;
    next();
    return true;
  }

 private:
  static bool is_word(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) || c == '_' || c == '$' || c == '%' || c == '.';
  }

  bool at_directive(std::string_view name) const {
    return rest_.size() > name.size() && rest_.starts_with(name) && !is_word(rest_[name.size()]);
  }

  void skip(std::size_t length) {
    const std::string_view skipped = rest_.substr(0, length);
    line_ += std::count(skipped.begin(), skipped.end(), '\n');
    rest_.remove_prefix(skipped.size());
  }

  // Source positions end with their line, not with a semicolon, so they go with the comments.
  void skip_blanks() {
    for (;;) {
      skip(rest_.find_first_not_of(" \t\r\n"));
      if (rest_.starts_with("//") || at_directive(".loc") || at_directive(".file")) {
        skip(rest_.find('\n'));
      } else if (rest_.starts_with("/*")) {
        skip(rest_.find("*/"));
        skip(2);
      } else {
        return;
      }
    }
  }

  // An opcode keeps its modifiers, but ".reg.u32" is two directives.
  std::size_t token_length() const {
    if (rest_.empty()) return 0;
    if (rest_[0] == '"') return rest_.find('"', 1) + 1;
    if (!is_word(rest_[0])) return 1;
    std::size_t length = 1;
    while (length < rest_.size()) {
      if (rest_.substr(length).starts_with("::")) {
        length += 2;
      } else if (is_word(rest_[length]) && !(rest_[0] == '.' && rest_[length] == '.')) {
        ++length;
      } else {
        break;
      }
    }
    return length;
  }

  std::string_view rest_;
  std::string_view token_;
  std::uint32_t line_ = 1;
};

}  // namespace vgpu::ptx
