#pragma once

#include <string>
#include <string_view>

namespace exactq {

/// Someone's text as a field. One that a spreadsheet would take for a formula gets an apostrophe first.
std::string csv_text(std::string_view text);

}  // namespace exactq
