// Limits on several queues together.
#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

enum class Admission { enters, waits, lost };

template <class S>
EXACTQ_PORTABLE void count_outside(S& scene, const Pool& region, uint32_t class_index, uint32_t family,
                                   int32_t change) {
  scene.x[region.first_column + class_index] += change;
  if (family != 0) scene.x[scene.network.families.tasks + class_index] += change;
}

/// For a customer who comes from beyond the region of its queue.
template <class S>
EXACTQ_PORTABLE Admission seek_admission(S& scene, const Pool& region, const Destination& queue,
                                         uint32_t family) {
  const uint32_t column = region.first_column + queue.class_index;
  if (scene.x[region.inside] < region.capacity && scene.x[region.line.size] == 0) {
    scene.count(Count::departed, column);
    return Admission::enters;
  }
  if (!region.queues) {
    scene.count(Count::lost, column);
    return Admission::lost;
  }
  count_outside(scene, region, queue.class_index, family, 1);
  push_back(scene, region.line, entry_of(queue.region_entry, family));
  return Admission::waits;
}

/// Sets off the first in line at some region that now has room, if there is one.
template <class S>
EXACTQ_PORTABLE bool let_in(S& scene, Journey& journey) {
  const Network& network = scene.network;
  for (; scene.open_regions.bits != 0; scene.open_regions.clear_first()) {
    for (uint32_t index = scene.open_regions.first(); index < network.region_count; index += 64) {
      const Pool& region = network.regions[index];
      if (scene.x[region.line.size] == 0 || scene.x[region.inside] >= region.capacity) continue;
      const uint32_t entry = take_first(region.line, scene.x);
      const uint32_t destination = network.indices[region.first_entry + kind_of(region.line, entry)];
      const uint32_t class_index = network.destinations[destination].class_index;
      journey = {
          destination, class_index, family_of(region.line, entry), nobody, region.first_column + class_index,
          index};
      count_outside(scene, region, class_index, journey.family, -1);
      return true;
    }
  }
  return false;
}

}  // namespace exactq::general
