#include "host/output/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace exactq {
namespace {

/// The columns that UTF-8 text takes on a terminal, which fmt estimates when it pads.
size_t display_width(const std::string& text) {
  const size_t room = 2 * text.size();
  return room - (fmt::formatted_size("{:{}}", text, room) - text.size());
}

int exponent_of(double value) { return int(std::floor(std::log10(std::abs(value)))); }

}  // namespace

std::string table_text(const std::vector<Row>& rows) {
  std::vector<size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t column = 0; column + 1 < row.size(); ++column)
      widths[column] = std::max(widths[column], display_width(row[column]));
  }
  std::string text;
  for (const Row& row : rows) {
    for (size_t column = 0; column < row.size(); ++column) {
      text += row[column];
      if (column + 1 < row.size()) text.append(widths[column] + 2 - display_width(row[column]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string grouped(std::string digits) {
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string grouped(std::uint64_t count) { return grouped(std::to_string(count)); }

std::string rounded(double value, int digits) {
  if (std::isnan(value)) return "-";
  if (value >= std::pow(10, digits - 1) - 0.5 && value < 1e12)
    return grouped(std::uint64_t(std::llround(value)));
  return fmt::format("{:.{}g}", value, digits);
}

std::string interval_text(const Interval& interval) {
  const auto [value, low, high] = interval;
  if (std::isnan(value) || low == high) return rounded(value, 6);
  if (value == 0 && low == 0) return "< " + rounded(high, 2);
  const double margin = std::max(value - low, high - value);
  if (!std::isfinite(margin) || std::min(value - low, high - value) < 0.75 * margin) {
    const int digits =
        std::isfinite(margin) && value != 0 ? std::clamp(exponent_of(value / margin) + 3, 2, 15) : 3;
    return fmt::format("{:.{}g} [{:.{}g}, {:.{}g}]", value, digits, low, digits, high, digits);
  }
  // The margin to two digits, and the value to the same place.
  const int last_place = exponent_of(margin) - 1;
  const int leading = exponent_of(std::max(std::abs(value), margin));
  if (leading >= -3 && leading < 9)
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, margin, std::max(0, -last_place));
  const double scale = std::pow(10, -leading);
  return fmt::format("({0:.{2}f} ± {1:.{2}f})e{3}", value * scale, margin * scale, leading - last_place,
                     leading);
}

std::string run_text(const RunInfo& run) {
  const std::string place = run.device == "merged" ? "from merged jobs" : "on " + run.device;
  return fmt::format("{} {}{}, seed {}", to_string(run.method), place,
                     run.ranks > 1 ? fmt::format(" in {} ranks", run.ranks) : "", run.seed);
}

}  // namespace exactq
