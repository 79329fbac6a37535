// What the rules of a step work on: a state, its lines, and the step's own random choices.
#pragma once

#include "kernels/common/general/notes.hpp"

namespace exactq::general {

/// The choices of the event that a stream has at one time. Each takes 53 fresh bits, unless it is forced.
class Dice {
 public:
  EXACTQ_PORTABLE Dice(const Stream& stream, uint64_t time) : stream_(stream), time_(time) {}

  /// One of so many options, each as likely as `weight(option)` says.
  template <class Weight>
  EXACTQ_PORTABLE uint32_t operator()(uint32_t options, Weight weight) {
    double total = 0;
    uint32_t possible = 0;
    uint32_t last = 0;
    for (uint32_t option = 0; option < options; ++option) {
      const double more = weight(option);
      total += more;
      possible += more > 0;
      last = more > 0 ? option : last;
    }
    if (possible <= 1) return last;
    double mark = double(int64_t(word() >> 11)) * 0x1p-53 * total;
    uint32_t option = 0;
    while (option < last && (mark -= weight(option)) >= 0) ++option;
    return option;
  }

  EXACTQ_PORTABLE uint32_t below(uint32_t count) {
    return count > 1 ? uint32_t(uint128{word()} * count >> 64) : 0;
  }

  [[nodiscard]] EXACTQ_PORTABLE bool thrown() const { return thrown_ != 0; }

 private:
  // The counter has no room for a number of choices, so each has a key of its own.
  EXACTQ_PORTABLE uint64_t word() {
    const Stream keyed = {stream_.seed + thrown_++ * 0x9E3779B97F4A7C15, stream_.index, stream_.phase};
    return keyed.block(time_, Part::extra).long_word(0);
  }

  const Stream& stream_;
  uint64_t time_;
  uint64_t thrown_ = 0;
};

struct IgnoreCounts {
  EXACTQ_PORTABLE void operator()(uint32_t /*gauge*/) const {}
};

template <class Totals>
struct AddCounts {
  Totals totals;

  EXACTQ_PORTABLE void operator()(uint32_t gauge) const { ++totals[gauge]; }
};

/// Stations, gates or regions that need another look. Those 64 apart share a bit.
struct Marks {
  uint64_t bits = 0;

  EXACTQ_PORTABLE void set(uint32_t index) { bits |= uint64_t{1} << index % 64; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t first() const {
#ifdef __CUDA_ARCH__
    return __popcll((bits - 1) & ~bits);
#else
    return __builtin_ctzll(bits);
#endif
  }
  EXACTQ_PORTABLE void clear_first() { bits &= bits - 1; }
};

template <class OnCount>
inline constexpr bool hears_notes = false;

template <class State, class Choose, class OnCount>
struct Scene {
  const Network& network;
  State x;
  Choose& choose;
  OnCount on_count;
  Marks unfilled = {};
  Marks open_gates = {};
  Marks open_regions = {};

  template <class Note>
  EXACTQ_PORTABLE void tell([[maybe_unused]] const Note& note) {
    if constexpr (hears_notes<OnCount>) on_count.hear(*this, note);
  }

  EXACTQ_PORTABLE void count(Count what, uint32_t place) {
    on_count(gauge_of(what, place));
    tell(note::Counted{what, place});
  }
};

template <class State, class Choose, class OnCount = IgnoreCounts>
EXACTQ_PORTABLE Scene<State, Choose, OnCount> scene_of(const Network& network, State x, Choose& choose,
                                                       OnCount on_count = {}) {
  return {network, x, choose, on_count};
}

/// A customer who is in no column.
struct Journey {
  uint32_t destination;
  uint32_t class_index;  ///< As which it last counted.
  uint32_t family = 0;
  uint32_t ending = nobody;  ///< If it can still stay on its server.
  uint32_t column = nobody;  ///< That it is leaving.
  uint32_t region = nobody;  ///< In which it has a place.
  bool is_new = false;
};

EXACTQ_PORTABLE uint32_t entry_of(uint32_t kind, uint32_t family) {
  return kind | family << Line::family_shift;
}
EXACTQ_PORTABLE uint32_t family_of(const Line& line, uint32_t entry) {
  return line.has_tasks ? entry >> Line::family_shift : 0;
}
EXACTQ_PORTABLE uint32_t kind_of(const Line& line, uint32_t entry) {
  return entry - entry_of(0, family_of(line, entry));
}

/// Of a line that is kept.
template <class State>
EXACTQ_PORTABLE auto& entry_at(const Line& line, State x, uint32_t position) {
  return x[line.head + 1 + ((x[line.head] + position) & line.mask)];
}

template <class S>
EXACTQ_PORTABLE void push_back(S& scene, const Line& line, uint32_t entry) {
  const uint32_t position = scene.x[line.size]++;
  if (!line.kept()) return;
  if (position > line.mask) scene.x[scene.network.fault_word()] = 1;
  entry_at(line, scene.x, position) = entry;
}

/// Moves the entry at a position to the front.
template <class State>
EXACTQ_PORTABLE void promote(const Line& line, State x, uint32_t position) {
  const uint32_t entry = entry_at(line, x, position);
  for (; position > 0; --position) entry_at(line, x, position) = entry_at(line, x, position - 1);
  entry_at(line, x, 0) = entry;
}

template <class State>
EXACTQ_PORTABLE uint32_t take_first(const Line& line, State x) {
  --x[line.size];
  if (!line.kept()) return line.sole;
  const uint32_t entry = entry_at(line, x, 0);
  ++x[line.head];
  return entry;
}

template <class State>
EXACTQ_PORTABLE uint32_t take_at(const Line& line, State x, uint32_t position) {
  if (line.kept() && position + 1 == x[line.size]) return entry_at(line, x, --x[line.size]);
  if (line.kept()) promote(line, x, position);
  return take_first(line, x);
}

/// The position of the entry whose kind lies in [first, first + count), with `ordinal` such before it.
template <class State>
EXACTQ_PORTABLE uint32_t position_of(const Line& line, State x, uint32_t first, uint32_t count,
                                     uint32_t ordinal) {
  uint32_t position = 0;
  for (; position + 1 < x[line.size]; ++position)
    if (kind_of(line, entry_at(line, x, position)) - first < count && ordinal-- == 0) break;
  return position;
}

}  // namespace exactq::general
