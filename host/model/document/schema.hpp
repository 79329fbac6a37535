#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/model/document/document.hpp"

namespace exactq {

/// The keys that a table may have. A section is the list of "queue", "router" or "class" tables; any other
/// name gives the keys of the top level.
const std::vector<std::string>& keys_of(std::string_view section);

/// Gives every key its standard spelling and refuses unknown ones. Afterwards each section is a list of
/// tables, and each table has a name as text. Throws InputError.
void conform_to_schema(Document& document);

/// Throws InputError at `place` if a model may not have that many queues, routers or classes.
void check_section_size(std::string_view section, std::size_t size, const std::string& place);

}  // namespace exactq
