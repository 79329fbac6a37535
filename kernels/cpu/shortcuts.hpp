// The commonest steps of a general chain, without branches. Which way a step goes cannot be predicted, and a
// wrong guess costs a CPU more than the whole of one of these. They do exactly what general::step does.
#pragma once

#include <vector>

#include "kernels/common/general/step.hpp"

namespace exactq::cpu {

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

/// An Ending that takes a customer straight from one such station, or the outside, to another.
struct Shortcut {
  Post from;
  uint32_t sole_class;  ///< Of a line that is not kept.
  uint32_t first_visit;
  uint32_t blocked;  ///< A word: those who wait for the room that it leaves.
  uint32_t source_phase;
  uint32_t next_phase;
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
  bool exists;
};

struct Shortcuts {
  explicit Shortcuts(const general::Network& network);

  /// Takes an ending of a service in `stage`, or of a source. Returns false, with nothing done, if it is not
  /// so simple this time. `totals` has one more entry than there are gauges.
  bool take(const general::Network& network, uint32_t ending, uint32_t stage, Length* x, uint64_t* totals,
            const Stream& stream, uint64_t time) const {
    const Shortcut& move = moves[ending];
    const Post& from = move.from;
    const Post& to = move.to;
    if (!move.exists | (x[to.length] > move.fullest) | (x[to.line_size] > move.fullest_line) |
        (x[move.blocked] != 0))
      return false;
    general::Dice dice(stream, time);
    ++totals[move.gauges[0]];
    ++totals[move.gauges[1]];
    x[move.source_phase] = move.next_phase;

    --x[from.column];
    --x[from.length];
    const uint32_t follows = x[from.line_size] != 0;
    const uint32_t next_class =
        (x[from.ring + (x[from.line_head] & from.ring_mask)] & -follows) | move.sole_class;
    uint32_t next_stage = starts[move.first_visit + next_class];
    if (next_stage > nobody - follows) next_stage = draw_stage(network, from.station, next_class, dice);
    next_stage &= -follows;
    x[from.line_size] -= follows;
    x[from.line_head] += follows;
    x[from.waiting + next_class] -= follows;
    x[from.serving + (stage & from.spread)] = (x[from.serving + (stage & from.spread)] - 1) & from.spread;
    x[from.serving + (next_stage & from.spread)] += follows + (next_stage & ~from.spread);

    const uint32_t begins = x[to.length] < move.seats;
    uint32_t first_stage = move.start;
    if (first_stage > nobody - begins) first_stage = draw_stage(network, to.station, move.class_index, dice);
    first_stage &= -begins;
    ++x[to.column];
    ++x[to.length];
    x[to.ring + ((x[to.line_head] + x[to.line_size]) & to.ring_mask)] = move.class_index;
    x[to.line_size] += 1 - begins;
    x[to.waiting] += 1 - begins;
    x[to.serving + (first_stage & to.spread)] += begins + (first_stage & ~to.spread);
    return true;
  }

  std::vector<Shortcut> moves;       ///< By ending.
  std::vector<ServerEvent> servers;  ///< By event.
  std::vector<uint32_t> starts;      ///< By column, as Visit::sole_start; and then a 0.

 private:
  static uint32_t draw_stage(const general::Network& network, uint32_t station, uint32_t class_index,
                             general::Dice& dice);
};

}  // namespace exactq::cpu
