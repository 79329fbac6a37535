#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/model/document/document.hpp"

namespace exactq::jmt {

/// Whether text is XML. TOML never starts with '<'.
bool is_xml(std::string_view text);

/// The top-level table of the TOML model that means the same as a JSIMgraph, JSIMwiz or JMVA file in
/// UTF-8. Throws InputError, with every obstacle, if there is none.
Value read_file(std::string_view text, const std::string& source, std::vector<std::string>& warnings,
                Provenance& provenance);

}  // namespace exactq::jmt
