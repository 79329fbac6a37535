#pragma once

#include <string>

#include "host/model/document/document.hpp"

namespace exactq {

/// Applies one KEY=VALUE to a document that conforms to the schema. Throws InputError.
void apply_setting(Document& document, const std::string& setting);

}  // namespace exactq
