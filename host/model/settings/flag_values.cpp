#include "host/model/settings/flag_values.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <limits>
#include <map>

#include <exactq/error.hpp>

#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

using Units = std::map<std::string, double>;

[[noreturn]] void refuse_value(const std::string& flag, const std::string& text, const char* wanted) {
  throw InputError(fmt::format("{} cannot be {}; give {}", flag, in_quotes(text), wanted));
}

/// A number that is not negative, times the unit that follows it, if any.
double read_quantity(const std::string& flag, const std::string& text, const Units& units,
                     const char* wanted) {
  std::string plain(trimmed(text));
  std::erase(plain, '_');
  double value = 0;
  const auto [rest, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  const auto unit = units.find(folded(rest));
  if (error != std::errc() || (*rest != 0 && unit == units.end()) || !std::isfinite(value) || value < 0)
    refuse_value(flag, text, wanted);
  return *rest == 0 ? value : value * unit->second;
}

}  // namespace

std::uint64_t read_whole(const std::string& flag, const std::string& text) {
  constexpr const char* wanted = "a whole number from 0 to 2^64 - 1, such as 1000 or 1e6";
  // Digits first, since a double holds only 53 bits of a seed.
  std::string digits(trimmed(text));
  std::erase(digits, '_');
  std::uint64_t whole = 0;
  const auto [rest, error] = std::from_chars(digits.data(), digits.data() + digits.size(), whole);
  if (error == std::errc() && *rest == 0) return whole;
  const double value = read_quantity(flag, text, {}, wanted);
  if (value != std::floor(value) || value >= 0x1p64) refuse_value(flag, text, wanted);
  return std::uint64_t(value);
}

int read_small(const std::string& flag, const std::string& text) {
  return int(std::min<std::uint64_t>(read_whole(flag, text), std::numeric_limits<int>::max()));
}

double read_share(const std::string& flag, const std::string& text) {
  // Divided rather than multiplied, so that 95% is the same double as 0.95.
  const double value = read_quantity(flag, text, {{"%", 1}}, "a share such as 0.05 or 5%");
  return trimmed(text).ends_with('%') ? value / 100 : value;
}

double read_seconds(const std::string& flag, const std::string& text) {
  return read_quantity(flag, text,
                       {{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}},
                       "seconds, or a time such as 90s, 5m or 2h");
}

std::uint64_t read_bytes(const std::string& flag, const std::string& text) {
  Units units = {{"b", 1}};
  double power = 1;
  for (const std::string prefix : {"k", "m", "g", "t"}) {
    units[prefix] = units[prefix + "b"] = std::pow(1000, power);
    units[prefix + "ib"] = std::pow(1024, power++);
  }
  return std::uint64_t(
      std::min(read_quantity(flag, text, units, "bytes, or a size such as 500MB or 2GiB"), 0x1p63));
}

}  // namespace exactq
