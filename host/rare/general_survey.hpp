#pragma once

#include <memory>

#include "host/rare/fit.hpp"

namespace exactq {

/// For a chain that has general tables.
std::unique_ptr<Surveyor> general_surveyor(Pilot& pilot);

}  // namespace exactq
