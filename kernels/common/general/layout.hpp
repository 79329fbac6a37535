// A general network as a Markov chain, in the form that the kernels read. step.hpp runs it.
//
// A state is an array of words. First come its *counts*: the columns of a sample, a word that stays 0, a word
// for faults, and then what a sample does not show, such as phases and turns. After them lie the *lists*,
// which hold orders and the families of forked customers. A field below that is called a word is an index
// into the state.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq::general {

/// Customers in order, in a ring. An entry is a kind, whose meaning is its owner's, and the family of a task.
struct Line {
  uint32_t size = 0;       ///< A word.
  uint32_t head = nobody;  ///< A word, which the ring follows. None if the order need not be kept.
  uint32_t mask = 0;
  uint32_t sole = 0;  ///< The entry of a line that keeps none.
  bool has_tasks = false;
  bool unordered = false;  ///< Whether it would behave alike if it were shuffled.

  static constexpr int family_shift = 12;

  [[nodiscard]] EXACTQ_PORTABLE bool kept() const { return head != nobody; }
};

/// Who is served. The first four take in a newcomer at once, and the rest choose once a step has settled.
/// `ranked` takes the earliest of the lowest rank, so with one rank it is `arrival` for a station that must
/// wait.
enum class Order : uint8_t { arrival, delay, sharing, longest, latest, random, urgent, ranked, preemptive };

/// A queue. A *stage* is a class and a phase of its service, and stages are numbered within their station.
struct Station {
  uint32_t first_column;
  uint32_t length;   ///< A word: all who are here.
  uint32_t waiting;  ///< A word for each class: those whose service has not begun.
  /// A word for each stage: those in it. If the station is `lone`, one word: 1 + the stage, or 0.
  uint32_t serving;
  Length seats;  ///< How many can have begun their service: the servers, unless they are shared.
  Length capacity;
  Line line;  ///< Those waiting. An entry's kind is its class.
  uint32_t region;
  uint32_t gate;  ///< Where the blocked wait for room here, or `nobody`.
  Order order;
  bool lone;  ///< It has one seat, no tasks and no preemption.
  Length servers;
  uint32_t
      held;  ///< A word for all who are blocked here, and then one for each class; or the word that is 0.
  uint32_t first_stage;
  uint32_t stages;
  Line roster;  ///< Those who have begun, where counts do not tell them apart. An entry's kind is its stage.
  uint32_t first_visitor;  ///< Into `indices`: its classes, most urgent first.
  uint32_t visitors;
  uint32_t first_speed;  ///< Into `numbers`: by length from 1, the share of its greatest speed.
  uint32_t speeds;
  uint32_t owed;         ///< As `held`, for the servers whose customers have overfilled another station.
  bool overfills;        ///< Its gate has such servers of others.
  bool shares_by_class;  ///< A weight is that of a class as a whole.

  [[nodiscard]] EXACTQ_PORTABLE bool defers() const { return order >= Order::latest; }
};

/// How a station treats a class.
struct Visit {
  uint32_t first_stage;
  uint32_t stages;
  uint32_t sole_start;  ///< The stage in which every service begins, or `nobody`.
  bool never_waits;     ///< Under preemption: it has no phase to lose, so all its customers count as begun.
  uint32_t levels = 1;  ///< Its phases come so many times over: for a start with 1, 2, ... present.
  uint32_t rank = 0;
};

struct Stage {
  uint32_t class_index;
  double start;        ///< The chance that a service of its class begins in it.
  double equilibrium;  ///< The share of such a service's time that is spent in it.
  double weight;       ///< Under sharing.
};

enum class Stop : uint8_t { queue, exit, router, instant, fork, join, negative };
enum class Refusal : uint8_t { drop, repeat, wait, overfill };

/// One class at one node.
struct Destination {
  Stop stop;
  Refusal refusal;
  uint16_t class_index;
  uint32_t index;  ///< Of its station or router.
  uint32_t place;  ///< Its column; or where the losses of a router, or those who exit, are counted.
  /// A stretch of `indices`, with the destinations that follow; and of `chances`, if one is drawn.
  uint32_t first;
  uint32_t count;
  uint32_t width;                 ///< Of a join: the tasks that suffice, or `nobody`.
  uint32_t gate;                  ///< Where those whom it refuses wait.
  uint32_t region_entry;          ///< Its kind in the line of its region.
  uint32_t region = nobody;       ///< Of a station, a fork or its join.
  uint32_t first_quota = nobody;  ///< Of a join, into `indices`: the tasks of each class that suffice.
};

enum class Policy : uint8_t { shortest, overflow, in_turn, least_busy };

struct Dispatcher {
  Policy policy;
  bool random_ties;
  uint32_t looks;  ///< At so many of its queues.
  uint32_t turn;   ///< A word.
  bool skips_full;
};

struct Pool {
  uint32_t inside;  ///< A word; and one for each class, if there are terms.
  Length capacity;
  uint32_t first_column;
  bool queues;
  Line line;             ///< Those outside,
  uint32_t first_entry;  ///< whose kinds count from here in `indices`, which has their destinations.
  Length waiting_room = no_limit;
  uint32_t first_terms = nobody;  ///< Into `indices`: the terms of each class, if they differ.
};

/// How a region treats a class.
namespace terms {
inline constexpr uint32_t limit = 0;
inline constexpr uint32_t weight = 1;
inline constexpr uint32_t rank = 2;
inline constexpr uint32_t queues = 3;
inline constexpr uint32_t size = 4;
}  // namespace terms

/// A way for a service, or the time to an arrival, to end.
struct Ending {
  uint32_t destination;
  uint32_t station;  ///< `nobody` for an arrival.
  uint32_t column;
  uint32_t class_index;
  uint32_t next_phase;  ///< Of a source.
};

/// An *outcome* is what an event does to whoever it finds in some stage. It is 1 + the next stage, or the
/// next phase of a source; or this bit and the index of an Ending.
inline constexpr uint32_t ends = 1U << 31;

enum class Cause : uint8_t { arrival, lone_service, service, patience };

/// Most events only look a word up in a table: they set it to `outcomes[table + x[word]]`, unless that
/// `ends`.
struct Lookup {
  uint32_t word;
  uint32_t table;
};

/// An event of the uniformized chain.
struct Occasion {
  Cause cause;
  uint32_t station;
  uint32_t rank;  ///< The server, or the impatient customer, from 0.
  uint32_t row;   ///< Into `outcomes`, by 1 + stage. For patience, the class.
  uint32_t first_stage;
  uint32_t first_turn;  ///< Into `indices`: the turns of the routers that it may reach.
  uint32_t turns;
};

/// What can happen to one stage, at the model's own rate and for any number of servers.
struct Prospect {
  Cause cause;
  uint32_t owner;  ///< The station, or the word of a source's phase.
  uint32_t from;   ///< The stage, the source's phase or the impatient class.
  uint32_t outcome;
  double rate;
};

/// The records of forked customers, each of which is a *family*. They are numbered from 1.
struct Families {
  uint32_t pool = nobody;  ///< Two words: the records ever used, and the first free one. The records follow.
  uint32_t room = 0;
  uint32_t record_words = 0;
  uint32_t tasks = 0;   ///< A word for each class: the tasks in all columns.
  uint32_t forked = 0;  ///< Likewise: the whole customers that those stand for.
};

/// What the step reports, for a place: a column, a router and class, or a class of the whole network.
enum class Count : uint32_t {
  departed,  ///< Left a column, or the network, after service.
  lost,
  returned,  ///< Was routed straight back to the same column.
  abandoned,
  attended,  ///< Held a shared server when an event of that server came.
  entered,   ///< Came into the network,
  switched,  ///< or into the class from another.
};
inline constexpr uint32_t count_kinds = 7;

struct Network {
  AliasView alias;  ///< Its outcomes index `lookups` and `occasions`.
  const Lookup* lookups;
  const uint32_t* outcomes;
  const Occasion* occasions;
  const Ending* endings;
  const Destination* destinations;
  const Station* stations;
  const Visit* visits;  ///< By column.
  const Stage* stages;
  const Dispatcher* routers;
  const Pool* regions;
  const Line* gates;  ///< The blocked, oldest first. An entry is an Ending.
  const Line* lines;  ///< All that are kept.
  const Prospect* prospects;
  const uint32_t* indices;
  const double* chances;  ///< Beside `indices`.
  const double* numbers;
  Families families;
  uint32_t station_count;
  uint32_t region_count;
  uint32_t gate_count;
  uint32_t line_count;
  uint32_t prospect_count;
  uint32_t ending_count;
  uint32_t event_count;
  uint32_t classes;
  uint32_t columns;
  uint32_t counts;  ///< The words before the lists.
  uint32_t width;   ///< All of them.
  uint32_t places;

  /// It is not 0 once a list has outgrown its room. The state then stands still, and is worthless.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t fault_word() const { return columns + 1; }
  /// It may hold anything, and spares a CPU some branches.
  [[nodiscard]] EXACTQ_PORTABLE uint32_t scratch_word() const { return counts; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t class_place(uint32_t class_index) const {
    return places - classes + class_index;
  }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t gauges() const { return places * count_kinds; }
};

EXACTQ_PORTABLE constexpr uint32_t gauge_of(Count count, uint32_t place) {
  return place * count_kinds + uint32_t(count);
}

}  // namespace exactq::general
