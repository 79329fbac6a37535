#include "host/model/toml_screen.hpp"

#include <algorithm>

#include "host/model/limits.hpp"
#include "host/model/messages.hpp"

namespace exactq {
namespace {

/// The position just past the string that opens at `start`.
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
      return std::min({text.find_first_not_of(quote, at), at + 5, text.size()});
    }
  }
  return text.size();
}

}  // namespace

void screen_toml(std::string_view text, const PlaceOfLine& place_of) {
  int depth = 0;
  int dots = 0;
  int values = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    switch (text[at]) {
      case '"':
      case '\'': at = skip_string(text, at) - 1; break;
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
    if (depth <= limits::nesting && dots < limits::nesting && values <= limits::file_values) continue;
    const std::string place = place_of(1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n')));
    if (values > limits::file_values) {
      refuse(place, "the file holds more than the limit of {} values; use fewer routes", limits::file_values);
    }
    refuse(place,
           "brackets or dotted keys nest deeper than the limit of {}; check that each bracket is closed",
           limits::nesting);
  }
}

}  // namespace exactq
