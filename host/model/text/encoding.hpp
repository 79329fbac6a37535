#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exactq {

/// A file's text as UTF-8, with LF line ends and no byte-order mark. Warns where it has to assume a
/// code page. Throws InputError if the bytes are not text.
std::string decode_text(std::string_view bytes, const std::string& source,
                        std::vector<std::string>& warnings);

bool is_utf8(std::string_view bytes);

}  // namespace exactq
