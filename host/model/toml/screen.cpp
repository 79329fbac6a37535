#include "host/model/toml/screen.hpp"

#include <algorithm>

#include "host/model/checks/limits.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

/// Room for the longest name with every byte written as an escape.
constexpr std::size_t longest_string = 16 * limits::name_bytes;

bool in_bare_word(char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-' || (c & 0x80) != 0; }

}  // namespace

std::size_t skip_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string fence(3, quote);
  const bool multiline = text.substr(start).starts_with(fence);
  for (std::size_t at = start + (multiline ? 3 : 1); at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (!multiline && (text[at] == quote || text[at] == '\n')) {
      return at + 1;
    } else if (multiline && text.substr(at).starts_with(fence)) {
      // Up to two quotes before the closing three belong to the string.
      const std::string_view closing = text.substr(at, 5);
      return at + std::min(closing.find_first_not_of(quote), closing.size());
    }
  }
  return text.size();
}

void screen_toml(std::string_view text, const PlaceOfLine& place_of) {
  const auto place_at = [&](std::size_t at) {
    return place_of(1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n')));
  };
  int depth = 0;
  int dots = 0;
  int values = 0;
  std::size_t queues = 0;
  std::size_t word_bytes = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    word_bytes = in_bare_word(text[at]) ? word_bytes + 1 : 0;
    if (word_bytes > longest_string) {
      refuse(place_at(at), "a key or number is longer than the limit of {} bytes for a name; shorten it",
             limits::name_bytes);
    }
    switch (text[at]) {
      case '"':
      case '\'': {
        const std::size_t end = skip_string(text, at);
        if (end - at > longest_string) {
          refuse(place_at(at),
                 "a string is longer than the limit of {} bytes for a name; shorten it, or close its quotes",
                 limits::name_bytes);
        }
        at = end - 1;
        break;
      }
      case '#': at = std::min(text.find('\n', at), text.size()) - 1; break;
      case '[':
      case '{':
        ++depth;
        ++values;
        break;
      case ']':
      case '}':
        depth = std::max(depth - 1, 0);
        values += dots;
        dots = 0;
        break;
      case '.': ++dots; break;
      case '=':
        values += dots + 1;
        dots = 0;
        break;
      case ',':
        ++values;
        dots = 0;
        break;
      case '\n': dots = 0; break;
      default: break;
    }
    if (text[at] == '[' && text.substr(at).starts_with("[[queue]]")) ++queues;
    const bool is_shallow = depth <= limits::nesting && dots < limits::nesting;
    if (is_shallow && values <= limits::file_values && queues <= limits::queues) continue;
    const std::string place = place_at(at);
    check_section_size("queue", queues, place);
    if (values > limits::file_values) {
      refuse(place, "the file holds more than the limit of {} values; use fewer routes", limits::file_values);
    }
    refuse(place,
           "brackets or dotted keys nest deeper than the limit of {}; check that each bracket is closed",
           limits::nesting);
  }
}

}  // namespace exactq
