#include "host/output/svg/labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/model/text/encoding.hpp"
#include "host/model/text/text.hpp"
#include "host/toolbox/paths.hpp"

namespace exactq::svg {
namespace {

/// The characters of a text, with U+FFFD for each that XML forbids.
std::vector<std::string_view> characters(std::string_view text) {
  std::vector<std::string_view> found;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const std::string_view next = text.substr(0, lead < 0xC0 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4);
    const bool valid = lead < 0x80 || is_utf8(next);
    const bool allowed = valid && !is_control(text[0]) && next != "\uFFFE" && next != "\uFFFF";
    found.push_back(allowed ? next : "\uFFFD");
    text.remove_prefix(valid ? next.size() : 1);
  }
  return found;
}

/// In units of the font's size, for a wide face such as DejaVu Sans.
double character_width(std::string_view character) {
  if (character.size() > 1) return character.size() == 2 ? 0.7 : 1.05;
  const auto among = [&](std::string_view set) { return set.find(character) != std::string_view::npos; };
  if (among(" .,:;'|!()[]/-fijlrtI")) return 0.37;
  if (among("mwMW@%<>=+&#")) return 0.95;
  return character[0] >= 'A' && character[0] <= 'Z' ? 0.73 : 0.63;
}

}  // namespace

std::string xml_safe(std::string_view text) {
  std::string safe;
  for (const std::string_view character : characters(text)) safe += character;
  return safe;
}

double text_width(std::string_view text, double size) {
  double width = 0;
  for (const std::string_view character : characters(text)) width += size * character_width(character);
  return width;
}

std::string shortened(std::string_view text, double size, double width) {
  if (text_width(text, size) <= width) return xml_safe(text);
  const std::vector<std::string_view> all = characters(text);
  std::string head;
  std::string tail;
  width -= size;
  for (std::size_t kept = 0; kept < all.size(); ++kept) {
    const bool from_start = kept % 2 == 0;
    const std::string_view next = all[from_start ? kept / 2 : all.size() - 1 - kept / 2];
    width -= size * character_width(next);
    if (width < 0) break;
    from_start ? head.append(next) : tail.insert(0, next);
  }
  return head + "…" + tail;
}

std::string number_label(double value) {
  const double size = std::abs(value);
  if (size == 0) return "0";
  if (!std::isfinite(size)) return std::isnan(size) ? "undefined" : value < 0 ? "-∞" : "∞";
  if (value < 0) return "-" + number_label(size);
  if (size >= 999.5e9 || size < 0.9995e-3) {
    const std::string scientific = fmt::format("{:.2e}", size);
    const std::string digits = scientific.substr(0, scientific.find_last_not_of("0.", 3) + 1);
    return fmt::format("{}e{}", digits, std::stoi(scientific.substr(5)));
  }
  if (size >= 999.5e6) return fmt::format("{:.3g}G", size / 1e9);
  if (size >= 999.5e3) return fmt::format("{:.3g}M", size / 1e6);
  if (size >= 999.5) return toolbox::readable_count(fmt::format("{:.0f}", size));
  return fmt::format("{:.3g}", size);
}

std::string counted(const std::string& digits, std::string_view noun) {
  return fmt::format("{} {}{}", toolbox::readable_count(digits), noun, digits == "1" ? "" : "s");
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return counted(std::to_string(count), noun);
}

}  // namespace exactq::svg
