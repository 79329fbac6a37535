#include "host/model/toml/syntax.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/model/text/text.hpp"

namespace exactq {
namespace {

std::string with_commas(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& item : items) (text += text.empty() ? "" : ", ") += item;
  return text;
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

std::string toml_key(std::string_view name) {
  const auto is_bare = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; };
  return std::ranges::all_of(name, is_bare) ? std::string(name) : toml_string(name);
}

std::string toml_float(double number) {
  const std::string digits = fmt::format("{}", number);
  return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
}

std::string toml_list(const std::vector<std::string>& items) {
  return fmt::format("[{}]", with_commas(items));
}

std::string toml_list(const std::vector<double>& numbers) {
  std::vector<std::string> items(numbers.size());
  std::ranges::transform(numbers, items.begin(), toml_float);
  return toml_list(items);
}

std::string toml_list(const std::vector<std::vector<double>>& rows) {
  std::vector<std::string> items(rows.size());
  std::ranges::transform(rows, items.begin(), [](const std::vector<double>& row) { return toml_list(row); });
  return toml_list(items);
}

std::string toml_table(const std::vector<std::string>& entries) {
  return fmt::format("{{ {} }}", with_commas(entries));
}

std::string toml_entry(std::string_view name, std::string_view value) {
  return fmt::format("{} = {}", toml_key(name), value);
}

}  // namespace exactq
