#include "host/model/text/spelling.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

/// Words that still differ over this many bytes are no misspelling, and need no exact distance.
constexpr std::size_t compared_bytes = 32;

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty() && a.front() == b.front()) {
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  while (!a.empty() && !b.empty() && a.back() == b.back()) {
    a.remove_suffix(1);
    b.remove_suffix(1);
  }
  const std::size_t uncompared = std::max({a.size(), b.size(), compared_bytes}) - compared_bytes;
  a = a.substr(0, compared_bytes);
  b = b.substr(0, compared_bytes);

  // cost[i][j] turns the first i bytes of a into the first j of b.
  std::array<std::array<int, compared_bytes + 1>, compared_bytes + 1> cost;
  for (std::size_t i = 0; i <= compared_bytes; ++i) cost[i][0] = cost[0][i] = static_cast<int>(i);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const int replace = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({replace, cost[i - 1][j] + 1, cost[i][j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()] + uncompared;
}

}  // namespace

std::string nearest_spelling(std::string_view word, const std::vector<std::string>& valid) {
  const std::string typed = folded(word);
  std::string nearest;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const std::string& candidate : valid) {
    if (candidate == word) return candidate;
    const std::size_t distance = edit_distance(typed, folded(candidate));
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string near_spelling(std::string_view word, const std::vector<std::string>& valid) {
  const auto one_byte_a_character = [](std::string text) {
    std::erase_if(text, [](char c) { return (c & 0xC0) == 0x80; });
    return text;
  };
  const std::string nearest = nearest_spelling(word, valid);
  const std::string typed = one_byte_a_character(folded(word));
  const std::string meant = one_byte_a_character(folded(nearest));
  const std::size_t length = std::max(typed.size(), meant.size());
  const std::size_t slips = length < 3 ? 0 : length < 8 ? 1 : 2;
  return edit_distance(typed, meant) <= slips ? nearest : "";
}

std::string advice_on_name(std::string_view name, const std::vector<std::string>& valid) {
  if (valid.empty() || !near_spelling(name, valid).empty()) return did_you_mean(name, valid);
  return "the model has " + list_in_quotes(valid);
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& valid) {
  if (valid.empty()) return "the model has none";
  return fmt::format("did you mean {}?", in_quotes(nearest_spelling(word, valid)));
}

}  // namespace exactq
