#include "host/output/svg/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/output/svg/labels.hpp"

namespace exactq::svg {
namespace {

/// Within this size and its inverse, ranges and their powers of ten neither overflow nor vanish.
constexpr double greatest_size = 1e300;

std::optional<std::pair<double, double>> extremes(std::vector<double> values, bool positive) {
  std::erase_if(values, [&](double value) { return !std::isfinite(value) || (positive && value <= 0); });
  if (values.empty()) return std::nullopt;
  const double least = positive ? 1 / greatest_size : -greatest_size;
  return std::pair(std::clamp(std::ranges::min(values), least, greatest_size),
                   std::clamp(std::ranges::max(values), least, greatest_size));
}

/// The least of 1, 2, 5, 10 and so on that is not below `step`.
double round_step(double step) {
  const double power = std::pow(10, std::floor(std::log10(step)));
  for (const double factor : {1, 2, 5})
    if (factor * power >= step * (1 - 1e-9)) return factor * power;
  return 10 * power;
}

std::string tick_label(double value, double step) {
  if (std::abs(value) < 500 * step) return number_label(value);
  return fmt::format("{:.12g}", value);  // Three digits would not tell it from the next.
}

Axis decades(double least, double greatest, int steps) {
  const auto first = int(std::floor(std::log10(least) + 1e-9));
  const int last = std::max(first + 1, int(std::ceil(std::log10(greatest) - 1e-9)));
  const int stride = (last - first + steps) / (steps + 1);
  Axis axis = {std::pow(10, first), std::pow(10, last), true, {}};
  for (int exponent = last; exponent >= first; exponent -= stride) {
    const double value = std::pow(10, exponent);
    // One notation for the whole axis.
    axis.ticks.push_back(
        {value, first < -3 && exponent != 0 ? fmt::format("1e{}", exponent) : number_label(value)});
  }
  return axis;
}

}  // namespace

Axis Axis::around(const std::vector<double>& values, bool logarithmic, int steps) {
  auto [least, greatest] = extremes(values, logarithmic).value_or(std::pair(logarithmic ? 0.1 : 0.0, 1.0));
  if (logarithmic) return decades(least, greatest, steps);
  if (greatest - least <= std::max(1e-9 * std::abs(greatest), 1 / greatest_size)) {
    const double room = std::abs(greatest) > 1 / greatest_size ? std::abs(greatest) / 10 : 1;
    if (least != 0) least -= room;
    greatest += room;
  }
  const double step = round_step((greatest - least) / steps);
  return between(std::floor(least / step + 1e-6) * step, std::ceil(greatest / step - 1e-6) * step, steps + 2,
                 step);
}

Axis Axis::between(double low, double high, int steps, double least_step) {
  const double step = round_step(std::max(least_step, (high - low) / steps));
  Axis axis = {low, high, false, {}};
  const auto last = int64_t(std::floor(high / step + 1e-4));
  for (auto multiple = int64_t(std::ceil(low / step - 1e-4)); multiple <= last; ++multiple)
    axis.ticks.push_back({double(multiple) * step, tick_label(double(multiple) * step, step)});
  return axis;
}

double Axis::share(double value) const {
  if (!(value > low)) return 0;
  if (value >= high) return 1;
  if (!logarithmic) return (value - low) / (high - low);
  return (std::log(value) - std::log(low)) / (std::log(high) - std::log(low));
}

double Axis::widest_label(double size) const {
  double widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, text_width(tick.label, size));
  return widest;
}

double spread(const std::vector<double>& values) {
  const auto range = extremes(values, true);
  return range ? range->second / range->first : 1;
}

}  // namespace exactq::svg
