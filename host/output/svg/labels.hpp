#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace exactq::svg {

/// Any bytes as text that XML can hold: control characters and invalid UTF-8 become U+FFFD.
std::string xml_safe(std::string_view text);

/// A generous guess, since the viewer chooses the font.
double text_width(std::string_view text, double size);

/// Cuts the middle out of a text that is too wide, as similar names differ at their ends.
std::string shortened(std::string_view text, double size, double width);

/// Three significant digits or so: "0.25", "1,200", "3.5M", "2e-9".
std::string number_label(double value);

/// "1 path", "1,200 paths".
std::string counted(const std::string& digits, std::string_view noun);
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace exactq::svg
