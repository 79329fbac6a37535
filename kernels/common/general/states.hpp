// Copying and comparing states, whose lists may lie anywhere in their rings and give their families any
// numbers.
#pragma once

#include "kernels/common/general/rules/forks.hpp"

namespace exactq::general {

template <class State>
EXACTQ_PORTABLE uint32_t family_words(const Families& families, State x) {
  return families.pool == nobody ? 0 : 2 + x[families.pool] * families.record_words;
}

/// Copies only the words that are in use.
template <class From, class To>
EXACTQ_PORTABLE void copy_state(const Network& network, From from, To to) {
  for (uint32_t word = 0; word < network.counts; ++word) to[word] = from[word];
  for (uint32_t next = 0; next < network.line_count; ++next) {
    const Line line = network.lines[next];
    to[line.head] = 0;
    const uint32_t size = lesser(Length(from[line.size]), line.mask + 1);
    for (uint32_t position = 0; position < size; ++position)
      to[line.head + 1 + position] = entry_at(line, from, position);
  }
  for (uint32_t word = 0, words = family_words(network.families, from); word < words; ++word)
    to[network.families.pool + word] = from[network.families.pool + word];
}

/// A *packed* state has its counts; the entries of each line; and, if there are forks, the number of families
/// and their records. It suits lists of any room.
template <class Packed, class State>
EXACTQ_PORTABLE void unpack(const Network& network, Packed packed, State x) {
  uint32_t read = 0;
  for (; read < network.counts; ++read) x[read] = packed[read];
  for (uint32_t next = 0; next < network.line_count; ++next) {
    const Line line = network.lines[next];
    x[line.head] = 0;
    if (x[line.size] > line.mask + 1) x[network.fault_word()] = 1;
    for (uint32_t position = 0; position < x[line.size]; ++position)
      entry_at(line, x, position) = packed[read++];
  }
  const Families& families = network.families;
  if (families.pool == nobody) return;
  const uint32_t count = packed[read++];
  if (count > families.room) x[network.fault_word()] = 1;
  x[families.pool] = lesser(count, families.room);
  x[families.pool + 1] = 0;
  for (uint32_t word = 2; word < family_words(families, x); ++word) x[families.pool + word] = packed[read++];
}

/// Whether two families can be taken for each other, and their parents too. It notes that they have been.
template <class State>
EXACTQ_PORTABLE bool pair_families(const Families& families, State x, uint32_t own, State y, uint32_t other) {
  for (; own != 0 && other != 0;) {
    const uint32_t first = record_of(families, own);
    const uint32_t second = record_of(families, other);
    if (x[first + record::twin] != 0 || y[second + record::twin] != 0)
      return x[first + record::twin] == other;
    x[first + record::twin] = other;
    y[second + record::twin] = own;
    for (uint32_t word = record::class_index; word < families.record_words; ++word)
      if (x[first + word] != y[second + word]) return false;
    own = x[first + record::parent];
    other = y[second + record::parent];
  }
  return own == other;
}

/// Whether the same events will take two states through the same counts for ever.
template <class State>
EXACTQ_PORTABLE bool alike(const Network& network, State x, State y) {
  for (uint32_t word = 0; word < network.counts; ++word)
    if (x[word] != y[word]) return false;
  if (x[network.fault_word()] != 0) return false;
  const Families& families = network.families;
  bool same = true;
  for (uint32_t next = 0; same && next < network.line_count; ++next) {
    const Line line = network.lines[next];
    for (uint32_t position = 0; same && position < x[line.size]; ++position) {
      const uint32_t own = entry_at(line, x, position);
      const uint32_t other = entry_at(line, y, position);
      same = kind_of(line, own) == kind_of(line, other) &&
             pair_families(families, x, family_of(line, own), y, family_of(line, other));
    }
  }
  if (families.pool == nobody) return same;
  for (uint32_t family = 1; family <= x[families.pool]; ++family)
    x[record_of(families, family) + record::twin] = 0;
  for (uint32_t family = 1; family <= y[families.pool]; ++family)
    y[record_of(families, family) + record::twin] = 0;
  return same;
}

}  // namespace exactq::general
