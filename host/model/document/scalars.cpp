#include "host/model/document/scalars.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "host/model/checks/limits.hpp"
#include "host/model/document/vocabulary.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"
#include "host/model/toml/keywords.hpp"

namespace exactq {
namespace {

std::optional<double> parse_decimal(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  const std::string word = folded(text);
  if (word == "unlimited" || word == "infinite" || word == "∞")
    return std::numeric_limits<double>::infinity();
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) return parse_decimal(text);
  const auto numerator = parse_decimal(text.substr(0, slash));
  const auto denominator = parse_decimal(text.substr(slash + 1));
  if (!numerator || !denominator || *denominator == 0) return std::nullopt;
  return *numerator / *denominator;
}

std::string describe(const Value& value) {
  switch (value.kind) {
    case Value::Kind::number: return fmt::format("{}", value.number);
    case Value::Kind::text: return in_quotes(value.text);
    case Value::Kind::list: return "a list";
    case Value::Kind::table: return "a table";
    case Value::Kind::other: break;
  }
  return value.text;
}

double read_number(const Document& document, const Value& value, std::string_view what) {
  if (value.kind == Value::Kind::number) return value.number;
  if (value.kind == Value::Kind::text) {
    if (const auto number = parse_number(value.text)) return *number;
    if (value.text.find(',') != std::string::npos && std::ranges::any_of(value.text, is_digit)) {
      refuse(document.place(value),
             "{} is {}, which may hold a decimal comma or a thousands separator; write 1.5 or 1500", what,
             describe(value));
    }
  }
  refuse(document.place(value), "{} is {}, not a number; write one such as 2, 0.5, 1e-3 or \"1/3\"", what,
         describe(value));
}

double read_rate(const Document& document, const Value& value, std::string_view key) {
  const double number = read_number(document, value, key);
  if (key != "mean_time") return number;
  if (!(number >= limits::least_rate && number <= limits::greatest_rate)) {
    refuse(document.place(value), "mean_time is {}; give a positive time from {} to {}", number,
           limits::least_rate, limits::greatest_rate);
  }
  // The inverse of either end of the range rounds to just outside it.
  return std::clamp(1 / number, limits::least_rate, limits::greatest_rate);
}

int read_count(const Document& document, const Value& value, int limit) {
  const double number = read_number(document, value, value.key);
  if (std::isinf(number) && number > 0) return unlimited;
  if (!(number >= 0) || number != std::floor(number)) {
    refuse(document.place(value), "{} is {}; give a whole number that is not negative{}", value.key, number,
           value.key == "customers" ? "" : ", or \"inf\"");
  }
  if (number > limit) {
    refuse(document.place(value), "{} is {}, above the limit of {}; lower it{}", value.key, number, limit,
           value.key == "customers" ? "" : ", or write \"inf\"");
  }
  return static_cast<int>(number);
}

std::string read_name(const Document& document, const Value& value) {
  if (value.kind == Value::Kind::text) return std::string(trimmed(value.text));
  const bool whole = std::abs(value.number) < 1e15 && value.number == std::floor(value.number);
  if (value.kind == Value::Kind::number && whole) return describe(value);
  refuse(document.place(value), "{} is not a name; write a name in quotes, such as \"cpu\"", describe(value));
}

int read_keyword(const Document& document, const Value& value, std::string_view key,
                 std::span<const std::string_view> choices) {
  const std::string word = value.kind == Value::Kind::text ? folded(value.text) : "";
  const auto found = std::ranges::find(choices, word, folded);
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  const std::vector<std::string> valid(choices.begin(), choices.end());
  refuse(document.place(value), "{} is {}, but the choices are {}; {}", key, describe(value),
         list_in_quotes(valid, valid.size()), advice_on_keyword(word, key, valid));
}

bool is_none(const Value& value) {
  return value.kind == Value::Kind::text && folded(value.text) == keywords::none;
}

}  // namespace exactq
