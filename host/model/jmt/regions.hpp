#pragma once

#include <set>
#include <vector>

#include "host/model/jmt/translation.hpp"

namespace exactq::jmt {

/// A finite capacity region that can turn somebody away.
struct Area : Subject {
  std::set<int> nodes;
  int capacity = unlimited;
  std::vector<RegionTerms> terms;  ///< By class of the simulation.
};

std::vector<Area> read_areas(const Network& network);

/// The nodes of no time that decide who is inside a region, and so cannot be multiplied out.
KeptSites sites_at_borders(const Network& network, const std::vector<Area>& areas);

/// Adds them, and a region for each fork that limits its customers. The capacities of stations come later.
void add_regions(Translation& translation, const std::vector<Area>& areas);

}  // namespace exactq::jmt
