#pragma once

#include "host/model/jmt/translation.hpp"

namespace exactq::jmt {

/// Gives each station its capacity and its rule for those who find it full. Needs the disciplines and
/// regions.
void add_capacities(Translation& translation);

}  // namespace exactq::jmt
