// Forks and joins. The tasks of one customer are a family, whose record says which have come to the join.
#pragma once

#include "kernels/common/general/rules/regions.hpp"

namespace exactq::general {

/// The words of a record.
namespace record {
inline constexpr uint32_t parent =
    0;                               ///< The family in which it is a task, or 0. If free, the next free one.
inline constexpr uint32_t twin = 1;  ///< Scratch, and 0 between uses.
inline constexpr uint32_t class_index = 2;  ///< At the fork; `nobody` once the customer has gone on.
inline constexpr uint32_t away = 3;         ///< The tasks that have not come to the join.
inline constexpr uint32_t come = 4;         ///< Those that wait there, and then those of each class.
inline constexpr uint32_t fixed_words = 5;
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
  };
  Sending* forks;  ///< Room for `most`, kept apart so that a GPU can hold `depth` in a register.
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
  x[first + record::away] = fork.count;
  x[families.forked + fork.class_index] += parent == 0;
  if (fork.region != nobody) count_inside(scene, fork.region, fork.class_index, 1);
  scene.tell(note::Forked{family});
  EXACTQ_ASSERT(open.depth < OpenForks::most);
  open.forks[open.depth++] = {fork.first, fork.first + fork.count, family};
}

/// Of the record at `first`, whose newest task has been counted.
template <class State>
EXACTQ_PORTABLE bool is_complete(const Network& network, const Destination& join, State x, uint32_t first) {
  if (join.first_quota == nobody)
    return x[first + record::away] == 0 || x[first + record::come] == join.width;
  for (uint32_t class_index = 0; class_index < network.classes; ++class_index)
    if (x[first + record::fixed_words + class_index] < network.indices[join.first_quota + class_index])
      return false;
  return true;
}

/// Ends the wait of the tasks at a join, and returns the journey of their parent.
template <class S>
EXACTQ_PORTABLE Journey reunite(S& scene, const Destination& join, uint32_t first) {
  const Families& families = scene.network.families;
  const auto x = scene.x;
  for (uint32_t class_index = 0; class_index < scene.network.classes; ++class_index) {
    const uint32_t word = first + record::fixed_words + class_index;
    x[join.place - join.class_index + class_index] -= x[word];
    x[families.tasks + class_index] -= x[word];
    x[word] = 0;
  }
  const Journey journey = {
      nobody, x[first + record::class_index], x[first + record::parent], nobody, join.place, join.region};
  x[first + record::parent] = x[first + record::come] = 0;
  x[first + record::class_index] = nobody;
  x[families.forked + journey.class_index] -= journey.family == 0;
  if (join.region == nobody) return journey;
  count_inside(scene, join.region, journey.class_index, -1);
  scene.open_regions.set(join.region);
  return journey;
}

/// Returns whether the task was the last that is needed, and the journey is now that of its parent.
template <class S>
EXACTQ_PORTABLE bool gather(S& scene, const Destination& join, Journey& journey) {
  const Families& families = scene.network.families;
  const auto x = scene.x;
  const uint32_t family = journey.family;
  const uint32_t first = record_of(families, family);
  --x[first + record::away];
  bool goes_on = false;
  if (x[first + record::class_index] != nobody) {
    ++x[first + record::come];
    ++x[first + record::fixed_words + join.class_index];
    ++x[join.place];
    ++x[families.tasks + join.class_index];
    goes_on = is_complete(scene.network, join, x, first);
  }
  if (goes_on) {
    scene.tell(note::Joined{family});
    journey = reunite(scene, join, first);
  }
  if (x[first + record::away] != 0) return goes_on;
  x[first + record::parent] = x[families.pool + 1];
  x[families.pool + 1] = family;
  return goes_on;
}

}  // namespace exactq::general
