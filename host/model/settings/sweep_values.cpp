#include "host/model/settings/sweep_values.hpp"

#include <fmt/core.h>

#include <cmath>

#include <exactq/error.hpp>

#include "host/model/document/scalars.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/text.hpp"

namespace exactq {
namespace {

constexpr size_t most_points = 1000;

[[noreturn]] void refuse_sweep(const std::string& setting, const std::string& problem) {
  throw InputError(fmt::format("`setting` {}: {}; write it like cpu.capacity=5:30:5 or customers=2,4,8",
                               printable(setting), problem));
}

/// The parts between separators that stand outside quotes and brackets.
std::vector<std::string> split_outside(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  char quote = 0;
  int depth = 0;
  for (const char c : text) {
    if (c == separator && quote == 0 && depth == 0) {
      parts.emplace_back();
      continue;
    }
    parts.back() += c;
    if (quote != 0) {
      if (c == quote) quote = 0;
    } else if (c == '"' || (c == '\'' && trimmed(parts.back()).size() == 1)) {
      quote = c;
    } else {
      depth += int(c == '[' || c == '{') - int(c == ']' || c == '}');
    }
  }
  return parts;
}

void append_steps(const std::string& setting, const std::vector<std::string>& parts,
                  std::vector<std::string>& values) {
  std::vector<double> numbers;
  for (const std::string& part : parts) {
    const std::optional<double> number = parse_number(trimmed(part));
    if (!number || !std::isfinite(*number))
      refuse_sweep(setting, in_quotes(part) + " is not a finite number");
    numbers.push_back(*number);
  }
  if (numbers.size() > 3) refuse_sweep(setting, "a range is FIRST:LAST:STEP");
  const double step = numbers.size() == 3 ? numbers[2] : numbers[1] < numbers[0] ? -1 : 1;
  // The slack keeps the last value of 0.1:0.3:0.1, which rounding would drop.
  const double steps = std::floor((numbers[1] - numbers[0]) / step + 1e-9);
  if (step == 0 || steps < 0)
    refuse_sweep(setting, "the step does not lead from the first value to the last");
  for (size_t index = 0; double(index) <= steps && values.size() <= most_points; ++index) {
    const double value = numbers[0] + double(index) * step;
    values.push_back(fmt::format("{:.12g}", std::abs(value) < std::abs(step) * 1e-12 ? 0 : value));
  }
}

}  // namespace

SweepValues parse_sweep(const std::string& setting) {
  const std::vector<std::string> sides = split_outside(setting, '=');
  if (sides.size() != 2) refuse_sweep(setting, "it must be KEY=VALUES");
  std::vector<std::string> values;
  for (const std::string& item : split_outside(sides[1], ',')) {
    if (trimmed(item).empty()) refuse_sweep(setting, "a value is missing");
    const std::vector<std::string> parts = split_outside(item, ':');
    if (parts.size() == 1) values.emplace_back(trimmed(item));
    if (parts.size() > 1) append_steps(setting, parts, values);
    if (values.size() > most_points)
      refuse_sweep(setting, fmt::format("there are over {} values", most_points));
  }
  return {std::string(trimmed(sides[0])), values};
}

}  // namespace exactq
