#pragma once

#include "exactq/model.hpp"
#include "host/model/document/document.hpp"

namespace exactq {

/// The valid model that a document, conforming to the schema, describes. Throws InputError.
Model build_model(const Document& document);

}  // namespace exactq
