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

template <class S>
EXACTQ_PORTABLE void count_inside(S& scene, uint32_t index, uint32_t class_index, int32_t change) {
  const Pool& region = scene.network.regions[index];
  scene.x[region.inside] += change;
  if (region.first_terms != nobody) scene.x[region.inside + 1 + class_index] += change;
}

EXACTQ_PORTABLE uint32_t term_of(const Network& network, const Pool& region, uint32_t class_index,
                                 uint32_t term) {
  return network.indices[region.first_terms + class_index * terms::size + term];
}

template <class State>
EXACTQ_PORTABLE bool fits(const Network& network, const Pool& region, State x, uint32_t class_index) {
  if (region.first_terms == nobody) return x[region.inside] < region.capacity;
  uint64_t places = term_of(network, region, class_index, terms::weight);
  for (uint32_t other = 0; other < network.classes; ++other)
    places += uint64_t{x[region.inside + 1 + other]} * term_of(network, region, other, terms::weight);
  return (places <= region.capacity || region.capacity == no_limit) &&
         x[region.inside + 1 + class_index] < term_of(network, region, class_index, terms::limit);
}

template <class State>
EXACTQ_PORTABLE uint32_t destination_in_line(const Network& network, const Pool& region, State x,
                                             uint32_t position) {
  return network.indices[region.first_entry +
                         (region.line.kept() ? kind_of(region.line, entry_at(region.line, x, position)) : 0)];
}

/// The position of the earliest outside among those of the lowest rank who fit; or `nobody`.
template <class State>
EXACTQ_PORTABLE uint32_t next_to_enter(const Network& network, const Pool& region, State x) {
  if (x[region.line.size] == 0) return nobody;
  if (region.first_terms == nobody) return x[region.inside] < region.capacity ? 0 : nobody;
  uint64_t best = 0;  // A bit for each class.
  uint32_t lowest = nobody;
  for (uint32_t class_index = 0; class_index < network.classes; ++class_index) {
    const uint32_t rank = term_of(network, region, class_index, terms::rank);
    if (x[region.first_column + class_index] == 0 || rank > lowest || !fits(network, region, x, class_index))
      continue;
    best = (rank < lowest ? 0 : best) | uint64_t{1} << class_index;
    lowest = rank;
  }
  for (uint32_t position = 0; best != 0 && position < x[region.line.size]; ++position)
    if ((best >> network.destinations[destination_in_line(network, region, x, position)].class_index & 1) !=
        0)
      return position;
  return nobody;
}

/// For a customer who comes from beyond the region of its queue or fork.
template <class S>
EXACTQ_PORTABLE Admission seek_admission(S& scene, const Pool& region, const Destination& queue,
                                         uint32_t family) {
  const uint32_t column = region.first_column + queue.class_index;
  const Network& network = scene.network;
  // Without a capacity, the classes do not compete.
  if (fits(network, region, scene.x, queue.class_index) &&
      (region.capacity == no_limit ? scene.x[column] == 0
                                   : next_to_enter(network, region, scene.x) == nobody)) {
    scene.count(Count::departed, column);
    return Admission::enters;
  }
  const bool queues = region.first_terms == nobody
                          ? region.queues
                          : term_of(network, region, queue.class_index, terms::queues) != 0;
  if (!queues || scene.x[region.line.size] >= region.waiting_room) {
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
      const uint32_t position = next_to_enter(network, region, scene.x);
      if (position == nobody) continue;
      const uint32_t destination = destination_in_line(network, region, scene.x, position);
      const uint32_t entry = take_at(region.line, scene.x, position);
      scene.tell(note::Freed{region.line, position});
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
