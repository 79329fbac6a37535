#pragma once

#include <memory>

#include "host/rare/fit.hpp"

namespace exactq {

/// For a chain whose state is its lengths.
std::unique_ptr<Surveyor> basic_surveyor(Pilot& pilot);

}  // namespace exactq
