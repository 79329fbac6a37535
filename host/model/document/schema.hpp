#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "host/model/document/document.hpp"

namespace exactq {

/// The lists of tables that a file may have.
inline constexpr std::array<std::string_view, 7> sections{"queue", "router", "class", "source",
                                                          "fork",  "join",   "region"};

bool is_section(std::string_view key);

/// The keys that a table of the section may have; any other name gives the keys of the top level.
const std::vector<std::string>& keys_of(std::string_view section);

/// Gives every key its standard spelling and refuses unknown ones. Afterwards each section is a list of
/// tables, and each table has a name as text. Throws InputError.
void conform_to_schema(Document& document);

/// Throws InputError at `place` if a model may not have that many tables in the section.
void check_section_size(std::string_view section, std::size_t size, const std::string& place);

}  // namespace exactq
