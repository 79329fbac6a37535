// The constants of a search for a rare event, and what a replica keeps of it. excursions.hpp runs it.
#pragma once

#include <cstring>

#include "kernels/common/program.hpp"

namespace exactq {

/// A replica's score from one way to an event stops here, so that several can be summed without wrapping.
inline constexpr uint64_t saturated_way_score = uint64_t{1} << 55;

/// Particles that wait at once. One that finds the stack full is not split.
inline constexpr uint32_t most_particles = 24;

/// What the importance of a state depends on: its *cell*, which is a few coordinates hashed into a key, and
/// its *feed*, which says how much likelier the rest of the state makes the event.
struct CellView {
  const uint64_t*
      key_weights;       ///< By column, and 0 for the outside. The key has their sum over the customers,
  ProgramView distance;  ///< and the value of this, if it has any code.
  const int64_t* feed_weights;  ///< The feed is their sum, less the usual one.
  int64_t usual_feed;
  bool banded;  ///< Whether the key also has the feed's band.

  /// A feed of 2^feed_bits doubles the importance.
  static constexpr int feed_bits = 20;

  static constexpr int32_t bands = 16;
  static constexpr int32_t bands_below_usual = 4;

  /// Each is a doubling, but for the first and the last.
  EXACTQ_PORTABLE static uint32_t band_of(int64_t feed) {
    return uint32_t(lesser<int64_t>(greater<int64_t>((feed >> feed_bits) + bands_below_usual, 0), bands - 1));
  }
  EXACTQ_PORTABLE static uint64_t in_band(uint64_t key, uint32_t band) {
    return key + band * 0xD6E8FEB86659FD93;
  }

  struct Sums {
    uint64_t key;
    int64_t feed;
  };

  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE Sums sums_of(State x, uint32_t columns) const {
    Sums sums = {0, -usual_feed};
    for (uint32_t column = 0; column < columns; ++column) {
      sums.key += key_weights[column] * x[column];
      sums.feed += feed_weights[column] * x[column];
    }
    return sums;
  }

  [[nodiscard]] EXACTQ_PORTABLE Sums after(Sums sums, const Change& change) const {
    return {sums.key + key_weights[change.to] * change.given - key_weights[change.from] * change.taken,
            sums.feed + feed_weights[change.to] * change.given - feed_weights[change.from] * change.taken};
  }

  /// Of `x`, whose sums these are,
  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE uint64_t key(Sums sums, State x) const {
    const uint64_t key = in_band(sums.key, banded ? band_of(sums.feed) : 0);
    return distance.size == 0 ? key : key + uint64_t(evaluate(distance, x)) * 0xA0761D6478BD642F;
  }

  /// and of the state that `change` would make of it.
  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE uint64_t key(Sums sums, State x, const Change& change) const {
    if (distance.size == 0) return key(after(sums, change), x);
    commit(change, x);
    const uint64_t found = key(after(sums, change), x);
    commit({change.from, change.to, -change.taken, -change.given}, x);
    return found;
  }
};

/// 2 to the power of a feed, within a hundredth of a per cent. A library's power would differ between
/// devices.
EXACTQ_PORTABLE double feed_factor(int64_t feed) {
  constexpr int64_t one = int64_t{1} << CellView::feed_bits;
  feed = lesser(greater(feed, -100 * one), 900 * one);
  const double part = int32_t(feed & (one - 1)) * (1.0 / one);
  const uint64_t bits = uint64_t((feed >> CellView::feed_bits) + 1023) << 52;
  double whole = 0;
  memcpy(&whole, &bits, sizeof whole);
  return whole * (1 + part * (0.6958 + part * (0.2251 + part * 0.0791)));
}

/// The *importance* of a state is the time that a trajectory from it is expected to spend in the event before
/// it is back in the base.
struct CellEntry {
  uint64_t key;
  double usual;       ///< The importance at the usual feed. 0 marks a free entry.
  double most;        ///< However great the feed.
  int64_t base_feed;  ///< Up to this feed, the cell's states are in the base.

  [[nodiscard]] EXACTQ_PORTABLE bool in_base(int64_t feed) const { return feed <= base_feed; }
  [[nodiscard]] EXACTQ_PORTABLE double importance(int64_t feed) const {
    return lesser(usual * feed_factor(feed), most);
  }
};

inline constexpr int64_t never_in_base = INT64_MIN;

struct ImportanceView {
  const CellEntry* entries;  ///< A hash table, most of which is free.
  uint32_t mask;

  [[nodiscard]] EXACTQ_PORTABLE static uint32_t home(uint64_t key) {
    return uint32_t(key * 0x9E3779B97F4A7C15 >> 40);
  }

  /// A cell that the pilot did not meet is taken to be like the last, but outside the base.
  [[nodiscard]] EXACTQ_PORTABLE CellEntry find(uint64_t key, const CellEntry& last) const {
    for (uint32_t place = home(key);; ++place) {
      const CellEntry& entry = entries[place & mask];
      if (entry.usual == 0) return {key, last.usual, last.most, never_in_base};
      if (entry.key == key) return entry;
    }
  }
};

/// Events to draw from.
struct EventsView {
  AliasView alias;
  const Event* events;
  double rate;
};

/// What the search for one way to an event has on any chain.
struct SearchView {
  CellView cells;
  ImportanceView importance;
  ProgramView event;
  uint32_t loss_place;  ///< Where losses in the event are scored too, or `nobody`.
  uint32_t observations;
  uint32_t spacing;
  uint32_t
      first_phase;  ///< Of three: for the stationary trajectory, the background and the particles' choices.
  double particle_value;  ///< The score that a particle should stand for.
  double time_units;      ///< Whole units of a replica's scores, to a total of 1.
  double loss_units;
  uint32_t time_observable;  ///< The losses have the next.
};

struct ExcursionView : SearchView {
  const Transition*
      watched;  ///< Those that lead toward the event or away, which a particle weighs at every step.
  uint32_t watched_count;
  EventsView background;  ///< The other events that can matter.
  EventsView all;         ///< Both, for the stationary trajectory.
};

inline constexpr uint32_t phases_a_way = 3;

/// A trajectory, without its state.
struct Particle {
  CellView::Sums sums;
  CellEntry cell;
  double weight;  ///< The flow of probability that it stands for. Once it has been scored, the value of each
                  ///< copy.
  uint32_t copies;  ///< That have yet to leave this state; 0 until it has been scored.
};

/// What a replica keeps between calls, besides its particles and their states.
struct ExcursionProgress {
  uint64_t steps;
  uint64_t background_steps;
  uint64_t choices;
  double time;
  double losses;
  uint32_t observed;
  uint32_t depth;  ///< Of the running particle. The stationary trajectory is at 0.
};

/// About a millisecond's worth on a core.
EXACTQ_PORTABLE uint64_t steps_a_slice(const ExcursionView& plan) {
  return 1 + (1 << 17) / (plan.spacing + 4 * plan.watched_count + 8);
}

/// Adds a finished replica's scores, in whole units, to its sums.
template <class Sums>
EXACTQ_PORTABLE void add_scores(const SearchView& plan, const ExcursionProgress& end, Sums sums) {
  const auto whole = [](double units) {
    return uint64_t(int64_t(lesser(units + 0.5, double(saturated_way_score))));
  };
  sums[plan.time_observable] += whole(end.time * plan.time_units);
  sums[plan.time_observable + 1] += whole(end.losses * plan.loss_units);
}

}  // namespace exactq
