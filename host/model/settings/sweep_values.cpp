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

using Refusal = std::function<void(const std::string&)>;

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

void append_steps(const std::vector<std::string>& parts, std::vector<std::string>& values,
                  const Refusal& refuse) {
  std::vector<double> numbers;
  for (const std::string& part : parts) {
    const std::optional<double> number = parse_number(trimmed(part));
    if (!number || !std::isfinite(*number)) refuse(in_quotes(part) + " is not a finite number");
    numbers.push_back(number.value_or(0));
  }
  if (numbers.size() > 3) refuse("a range is FIRST:LAST:STEP");
  const double step = numbers.size() == 3 ? numbers[2] : numbers[1] < numbers[0] ? -1 : 1;
  // The slack keeps the last value of 0.1:0.3:0.1, which rounding would drop.
  const double steps = std::floor((numbers[1] - numbers[0]) / step + 1e-9);
  if (step == 0 || steps < 0) refuse("the step does not lead from the first value to the last");
  for (size_t index = 0; double(index) <= steps && values.size() <= most_points; ++index) {
    const double value = numbers[0] + double(index) * step;
    values.push_back(fmt::format("{:.12g}", std::abs(value) < std::abs(step) * 1e-12 ? 0 : value));
  }
}

/// A name may hold commas, so one parts two keys only if a whole key stands before it.
std::vector<std::string> keys_of_sweep(std::string_view text) {
  std::vector<std::string> keys;
  bool whole = true;
  for (const std::string& part : split_outside(text, ',')) {
    (whole ? keys.emplace_back() : keys.back() += ',') += part;
    whole = part.find('.') != std::string::npos || is_one_of(folded(part), {"customers", "reference"});
  }
  for (std::string& key : keys) key = std::string(trimmed(key));
  return keys;
}

}  // namespace

std::vector<std::string> parse_values(std::string_view text, const Refusal& refuse) {
  std::vector<std::string> values;
  for (const std::string& item : split_outside(text, ',')) {
    if (trimmed(item).empty()) refuse("a value is missing");
    const std::vector<std::string> parts = split_outside(item, ':');
    if (parts.size() == 1) values.emplace_back(trimmed(item));
    if (parts.size() > 1) append_steps(parts, values, refuse);
    if (values.size() > most_points) refuse(fmt::format("there are over {} values", most_points));
  }
  return values;
}

SweepValues parse_sweep(const std::string& setting) {
  const auto refuse = [&](const std::string& problem) {
    throw InputError(fmt::format("`setting` {}: {}; write it like cpu.capacity=5:30:5 or customers=2,4,8",
                                 printable(setting), problem));
  };
  const std::vector<std::string> sides = split_outside(setting, '=');
  if (sides.size() != 2) refuse("it must be KEY=VALUES");
  return {std::string(trimmed(sides[0])), keys_of_sweep(sides[0]), parse_values(sides[1], refuse)};
}

}  // namespace exactq
