#pragma once

#include <string>
#include <string_view>

#include "host/model/document/document.hpp"

namespace exactq {

/// The top-level table of UTF-8 TOML text. Throws InputError.
Value read_toml(std::string_view text, const std::string& source);

/// One TOML value on its own, such as `{ a = 1 }`. Throws InputError at `place`.
Value read_toml_value(std::string_view text, const std::string& place);

}  // namespace exactq
