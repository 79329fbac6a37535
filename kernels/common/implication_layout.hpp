// The implication bound keeps, for each slot (queue a, length v), the least state of any trajectory
// that has at least v customers in a. docs/methods.md gives the argument.
//
// The table is [row][slot]. A row is one word of every slot's least state, and holds the lengths of
// one or more queues, each in a field. So an event's own transition runs along two rows, and its
// effect on the two queues' slots runs down the rows.
//
// A step applies the transition to every least state first, and then merges neighbouring slots. That
// differs from merging first only in a slot's own queue, where its least state is always v; so that
// field is then restored from `own`.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

enum class Packing : uint8_t {
  byte,        ///< A word is one length of 8 bits.
  four_bytes,  ///< Four of them.
  half,        ///< One length of 16 bits.
  unary,       ///< 32 bits, in which a length is a run of ones: min and max become AND and OR.
};

struct alignas(16) SlotQueue {
  uint32_t first_slot;
  uint32_t capacity;
  uint32_t row;
  uint32_t shift;  ///< Of its field within a word.
};

/// A customer moves if the source holds `rank`, and the target is not using all its slots.
struct TableMove {
  uint32_t from;
  uint32_t to;
  Length rank;
  Length source_slots;
  Length target_slots;
  /// 1 if the target has room even so. The slot of `rank` then passes from the source to the target.
  Length passes;
};

/// On a GPU, what is known of a queue. The table is kept for the slots between these lengths.
struct alignas(16) QueueSpan {
  Length least;
  Length greatest;
  uint32_t leavers;  ///< Scratch, which is 0 between uses.
  uint32_t joiners;
};

struct ImplicationView {
  static constexpr size_t margin = 64;  ///< Bytes around the table, for loads that overhang it.

  const SlotQueue* queues;
  const void* own;  ///< By slot, as a word: its own queue's field at v. Zero for padding.
  uint32_t queue_count;
  uint32_t customers;
  uint32_t slots;   ///< With padding.
  uint32_t stride;  ///< Between rows, in words.
  uint32_t rows;
  uint32_t tile;    ///< Slots that a step takes from a queue at a time.
  uint32_t widest;  ///< The greatest capacity.
  Packing packing;
  uint32_t run = 1;                         ///< On a GPU, the slots of a tile that one lane takes.
  const uint32_t* queue_of_slot = nullptr;  ///< On a GPU.

  [[nodiscard]] EXACTQ_PORTABLE size_t word_bytes() const {
    return packing == Packing::byte ? 1 : packing == Packing::half ? 2 : 4;
  }
  [[nodiscard]] EXACTQ_PORTABLE size_t bytes() const {
    return size_t{rows} * stride * word_bytes() + 2 * margin;
  }
  /// On a GPU the table is followed by the queues' spans, and then by the customers who are in doubt.
  [[nodiscard]] EXACTQ_PORTABLE size_t spans_offset() const { return round_up(bytes(), sizeof(QueueSpan)); }
  [[nodiscard]] EXACTQ_PORTABLE size_t bytes_with_spans() const {
    return spans_offset() + (queue_count + 1) * sizeof(QueueSpan);
  }

  /// The test for collapse costs about as much as a step for every few rows.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t check_interval() const { return round_up(4 * rows, 32U); }
};

/// The cascade couples one class at a time, most urgent first. Once the urgent classes are known, so
/// are the events that reach the next, which is then a single-class network.
struct CascadeView {
  const ImplicationView* bounds;  ///< By stage, over every queue; those not visited have no slots.
  const uint32_t* class_of_stage;
  const uint32_t* stage_of_column;
  const uint32_t* queue_of_column;
  uint32_t classes;
  uint32_t table_offset;  ///< In bytes. The stage and the known lengths come first.
  size_t bytes;
};

/// One customer's move between two queues, for the class that is being coupled.
struct StageMove {
  uint32_t from;
  uint32_t to;
  Length rank;
};

/// Finds what an event does at `stage`: it may `change` the known classes, or return a move for the
/// bound, or neither. A move from `nobody` is none.
EXACTQ_PORTABLE StageMove cascade_event(const ChainView& chain, const CascadeView& cascade,
                                        const Event& event, uint32_t stage, const Length* known,
                                        Change& change) {
  const bool contested = event.contested();
  const Length rank = contested ? 1 : event.rank;
  for (uint32_t move = 0; move < (contested ? event.move_count : 1U); ++move) {
    const auto [from, to] = contested ? chain.moves[event.first_move + move] : Move{event.from, event.to};
    if (cascade.stage_of_column[from] > stage) break;
    if (cascade.stage_of_column[from] == stage) {
      if (from == to) break;
      return {cascade.queue_of_column[from], cascade.queue_of_column[to], rank};
    }
    if (known[from] >= rank) {
      change = {from, to, 1, 1};
      break;
    }
  }
  return {nobody, nobody, 0};
}

}  // namespace exactq
