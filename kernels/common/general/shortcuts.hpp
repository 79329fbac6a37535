// The commonest steps of a general chain, without branches. Which way a step goes cannot be predicted: a
// wrong guess costs a CPU more than the whole of one of these, and a warp takes every way that its lanes do.
// They do exactly what `step` does.
//
// Each is first planned, which only reads, and then done. Many virtual machines make a load wait until the
// address of every earlier store is known, and mixing the two is three times slower there.
#pragma once

#include "kernels/common/general/step.hpp"

namespace exactq::general {

/// The words of a station that serves in order of arrival or all at once, for one class. Where there is no
/// such word, as for the outside, it names one that is 0 or one that nobody reads.
struct Post {
  uint32_t column;
  uint32_t length;
  uint32_t line_size;
  uint32_t line_head;
  uint32_t ring;
  uint32_t ring_mask;
  uint32_t waiting;
  uint32_t serving;
  uint32_t spread;  ///< All ones if each stage has a word, and 0 if the station is lone.
  uint32_t station;
};

/// An Ending that takes a customer straight from one such station, or the outside, to a different one.
struct Shortcut {
  Post from;
  uint32_t sole_class;  ///< Of a line that is not kept.
  uint32_t first_visit;
  uint32_t blocked;     ///< A word: those who wait for the room that it leaves.
  uint32_t next_phase;  ///< Of a source, whose word is `from.serving`.
  Post to;
  uint32_t class_index;
  uint32_t start;
  Length seats;
  Length fullest;       ///< The greatest length at which there is room.
  Length fullest_line;  ///< Likewise of the ring.
  uint32_t gauges[2];
  bool exists;
};

/// An event of one of several servers, or of a delay station, that can find no more than these stages.
struct ServerEvent {
  static constexpr uint32_t most_stages = 4;

  uint32_t words[most_stages];
  uint32_t rank;
  uint32_t row;
  uint32_t first_stage;
  uint32_t serving;
  bool has_phases;
  bool exists;

  /// The outcome for whoever is on the server, in `stage`; or 0, if it is idle.
  template <class State>
  EXACTQ_PORTABLE uint32_t find(const uint32_t* outcomes, State x, uint32_t& stage) const {
    uint32_t passed = 0;
    Length served = 0;
    for (const uint32_t word : words) passed += rank >= (served += x[word]);
    const uint32_t is_busy = -uint32_t(rank < served);
    stage = first_stage + (passed & is_busy);
    return outcomes[row + ((passed + 1) & is_busy)];
  }

  /// Does nothing unless the outcome is another stage.
  template <class State>
  EXACTQ_PORTABLE void change_stage(State x, uint32_t stage, uint32_t outcome) const {
    if (!has_phases || outcome - 1 >= ends - 1) return;
    --x[serving + stage];
    ++x[serving + outcome - 1];
  }
};

/// What a shortcut will do in one state.
struct PlannedMove {
  /// A word, and what to add to it.
  struct Addition {
    uint32_t word;
    uint32_t amount;
  };

  const Shortcut* move;
  uint32_t follows;  ///< 1 if somebody takes over the server.
  uint32_t follower_word;
  Addition ended;
  Addition followed;
  uint32_t waits;
  uint32_t entry_word;
  Addition begun;

  /// `count(gauge, gauge)` hears what becomes of the customer. The second may be one past the last.
  template <class State, class Count>
  EXACTQ_PORTABLE void commit(State x, Count count) const {
    const Post& from = move->from;
    const Post& to = move->to;
    // Each group of words is read before any is written to.
    const auto add = [x](auto... additions) { ((x[additions.word] += additions.amount), ...); };
    const auto add_each = [x](uint32_t amount, auto... words) { ((x[words] += amount), ...); };
    add_each(~0U, from.column, from.length);
    add(Addition{from.line_size, -follows}, Addition{from.line_head, follows},
        Addition{follower_word, -follows}, ended, followed);
    add(Addition{to.column, 1}, Addition{to.length, 1}, Addition{to.line_size, waits},
        Addition{to.waiting, waits}, begun);
    x[entry_word] = move->class_index;
    count(move->gauges[0], move->gauges[1]);
  }
};

template <class Choose>
EXACTQ_SELDOM uint32_t draw_start_stage(const Network& network, uint32_t station, uint32_t class_index,
                                        Choose& dice) {
  const Station& own = network.stations[station];
  const Visit& visit = network.visits[own.first_column + class_index];
  return draw_phase(dice, network, own, visit.first_stage, visit.stages);
}

struct Shortcuts {
  const Shortcut* moves;       ///< By ending; or null, if none is to be tried.
  const ServerEvent* servers;  ///< By event.
  const uint32_t* starts;      ///< By column, as Visit::sole_start; and then a 0.

  /// Plans the ending of a service in `stage`, or of a source. Returns false if it is not so simple this
  /// time.
  template <class State>
  EXACTQ_PORTABLE bool plan(const Network& network, uint32_t ending, uint32_t stage, State x,
                            const Stream& stream, uint64_t time, PlannedMove& planned) const {
    const Shortcut& move = moves[ending];
    const Post& from = move.from;
    const Post& to = move.to;
    const Length length = x[to.length];
    const Length line_size = x[to.line_size];
    if (!move.exists || length > move.fullest || line_size > move.fullest_line || x[move.blocked] != 0)
      return false;
    const uint32_t follows = x[from.line_size] != 0;
    const uint32_t next_class =
        (x[from.ring + (x[from.line_head] & from.ring_mask)] & -follows) | move.sole_class;
    const uint32_t begins = length < move.seats;
    uint32_t next_stage = starts[move.first_visit + next_class] & -follows;
    uint32_t first_stage = move.start & -begins;
    if ((next_stage | first_stage) == nobody) {
      Dice dice(stream, time);
      // One call, in which the lanes of a warp draw together.
      do {
        const bool is_next = next_stage == nobody;
        const uint32_t drawn = draw_start_stage(network, is_next ? from.station : to.station,
                                                is_next ? next_class : move.class_index, dice);
        next_stage = is_next ? drawn : next_stage;
        first_stage = is_next ? first_stage : drawn;
      } while (first_stage == nobody);
    }
    const uint32_t lone_gain = follows + next_stage + move.next_phase - x[from.serving];
    planned = {&move,
               follows,
               from.waiting + next_class,
               {from.serving + (stage & from.spread), lone_gain | from.spread},
               {from.serving + (next_stage & from.spread), follows & from.spread},
               1 - begins,
               to.ring + ((x[to.line_head] + line_size) & to.ring_mask),
               {to.serving + (first_stage & to.spread), begins + (first_stage & ~to.spread)}};
    return true;
  }

  /// Takes an event, by a shortcut if it can. Otherwise it calls `finish(outcome)`, for `finish_event`.
  template <class State, class Count, class Finish>
  EXACTQ_PORTABLE void take(const Network& network, uint32_t event, State x, const Stream& stream,
                            uint64_t time, Count count, Finish finish) const {
    const Lookup lookup = network.lookups[event];
    uint32_t outcome = network.outcomes[lookup.table + x[lookup.word]];
    if (outcome < ends) return void(x[lookup.word] = outcome);
    const bool is_simple = moves != nullptr && (lookup.table != 0 || servers[event].exists);
    uint32_t stage = 0;
    if (is_simple && lookup.table == 0) {
      outcome = servers[event].find(network.outcomes, x, stage);
      if (outcome < ends) return servers[event].change_stage(x, stage, outcome);
    }
    if (PlannedMove planned; is_simple && plan(network, outcome - ends, stage, x, stream, time, planned))
      return planned.commit(x, count);
    finish(outcome);
  }
};

}  // namespace exactq::general
