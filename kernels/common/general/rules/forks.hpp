// Forks and joins. The tasks of one customer are a family, whose record says which have come to the join.
#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

/// The words of a record.
namespace record {
inline constexpr uint32_t parent =
    0;                               ///< The family in which it is a task, or 0. If free, the next free one.
inline constexpr uint32_t twin = 1;  ///< Scratch, and 0 between uses.
inline constexpr uint32_t class_index = 2;  ///< At the fork.
inline constexpr uint32_t come = 3;         ///< The tasks at the join, and then those of each class.
inline constexpr uint32_t fixed_words = 4;
}  // namespace record

/// Its first word.
EXACTQ_PORTABLE uint32_t record_of(const Families& families, uint32_t family) {
  return families.pool + 2 + (family - 1) * families.record_words;
}

/// The forks that have tasks left to send in this step, innermost last.
struct OpenForks {
  static constexpr uint32_t most = 4;

  struct Sending {
    uint32_t next;  ///< Into `indices`.
    uint32_t last;
    uint32_t family;
  } forks[most];
  uint32_t depth = 0;

  EXACTQ_PORTABLE bool next_task(const Network& network, Journey& journey) {
    if (depth == 0) return false;
    Sending& fork = forks[depth - 1];
    const uint32_t destination = network.indices[fork.next++];
    journey = {destination, network.destinations[destination].class_index, fork.family};
    depth -= fork.next == fork.last;
    return true;
  }
};

template <class S>
EXACTQ_PORTABLE void split(S& scene, const Destination& fork, uint32_t parent, OpenForks& open) {
  const Families& families = scene.network.families;
  const auto x = scene.x;
  uint32_t family = x[families.pool + 1];
  if (family == 0 && x[families.pool] == families.room) {
    x[scene.network.fault_word()] = 1;
    return;
  }
  if (family != 0) x[families.pool + 1] = x[record_of(families, family) + record::parent];
  if (family == 0) family = ++x[families.pool];
  const uint32_t first = record_of(families, family);
  for (uint32_t word = 0; word < families.record_words; ++word) x[first + word] = 0;
  x[first + record::parent] = parent;
  x[first + record::class_index] = fork.class_index;
  x[families.forked + fork.class_index] += parent == 0;
  EXACTQ_ASSERT(open.depth < OpenForks::most);
  open.forks[open.depth++] = {fork.first, fork.first + fork.count, family};
}

/// Returns whether the task was the last, and the journey is now that of its parent.
template <class S>
EXACTQ_PORTABLE bool gather(S& scene, const Destination& join, Journey& journey) {
  const Families& families = scene.network.families;
  const auto x = scene.x;
  const uint32_t first = record_of(families, journey.family);
  const uint32_t by_class = first + record::fixed_words;
  if (++x[first + record::come] < join.width) {
    ++x[by_class + join.class_index];
    ++x[join.place];
    ++x[families.tasks + join.class_index];
    return false;
  }
  for (uint32_t class_index = 0; class_index < scene.network.classes; ++class_index) {
    x[join.place - join.class_index + class_index] -= x[by_class + class_index];
    x[families.tasks + class_index] -= x[by_class + class_index];
  }
  const uint32_t parent = x[first + record::parent];
  x[first + record::parent] = x[families.pool + 1];
  x[families.pool + 1] = journey.family;
  journey = {nobody, x[first + record::class_index], parent, nobody, join.place};
  x[families.forked + journey.class_index] -= parent == 0;
  return true;
}

}  // namespace exactq::general
