// One customer, followed through the step.
//
// A state leaves out whatever does not matter to lengths, so the mark keeps its own place among those whom
// the state does not tell apart. Where the step has not said which of them an event befalls, the mark draws
// that.
#pragma once

#include "kernels/common/general/step.hpp"
#include "kernels/common/general/times/layout.hpp"
#include "kernels/common/global_memory.hpp"

namespace exactq::general {

enum class Whereabouts : uint32_t {
  none,
  done,
  unserved,    ///< It has left without the service that it waited for.
  travelling,  ///< Only within a step, as is the next.
  called,
  waiting,
  serving,
  held,  ///< At a gate, or outside a region.
  forked,
};

/// Fields that do not apply are 0, so that marks in the same place are equal.
struct Mark {
  Whereabouts where = Whereabouts::none;
  uint32_t at = 0;  ///< The word of its station's length or its line's size; or its family.
  uint32_t class_index = 0;
  uint32_t stage = 0;
  /// Those before it: of its class if it waits; in the roster, if that is kept; else of its class, where the
  /// earliest are served first; or in its line.
  uint32_t ahead = 0;

  [[nodiscard]] EXACTQ_PORTABLE bool under_way() const { return where > Whereabouts::unserved; }
  [[nodiscard]] EXACTQ_PORTABLE bool is(Whereabouts state, const Station& station) const {
    return where == state && at == station.length;
  }
};

/// Marks customers as they enter, and keeps the mark up with the notes of a step.
class Tracker {
 public:
  Mark mark;
  /// The entries that a step has picked. The mark is on any one of them, and stands for all.
  uint32_t picked = 0;
  bool picking = false;

  Tracker() = default;
  /// It picks the entry after `skip` others, and from there on every `stride`-th.
  EXACTQ_PORTABLE explicit Tracker(const Subject& subject, uint32_t stride = 1, uint32_t skip = 0)
      : subject_(subject), stride_(stride), skip_(skip) {}

  /// After each step.
  template <class State>
  EXACTQ_PORTABLE void review(const Network& network, State x) {
    if (subject_.span == Span::wait && mark.where == Whereabouts::serving && has_server(network, x))
      mark = {Whereabouts::done};
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Counted& counted) {
    const bool passage = subject_.span == Span::passage;
    if (counted.what == Count::entered && passage) pick(scene, counted.place - scene.network.class_place(0));
    if (counted.what != Count::departed && counted.what != Count::returned) return;
    returning_ = counted.what == Count::returned;
    if (passage ? in_global_memory(subject_.ends_cycle)[counted.place] == 0 : returning_) return;
    if (mark.where == Whereabouts::travelling) mark = {Whereabouts::done};
    if (passage) pick(scene, counted.place % scene.network.classes);
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Admitted& admitted) {
    const Station& station = admitted.station;
    if (is_subject(station) && !returning_) pick(scene, admitted.class_index);
    if (mark.where != Whereabouts::travelling) return;
    mark = {admitted.begins ? Whereabouts::called : Whereabouts::waiting, station.length,
            admitted.class_index, 0,
            admitted.begins ? nobody : Length(scene.x[station.waiting + admitted.class_index])};
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Passes& passes) {
    if (is_subject(passes.station)) pick(scene, passes.class_index);
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Called& called) {
    const Station& station = called.station;
    if (!mark.is(Whereabouts::waiting, station) || mark.class_index != called.class_index) return;
    const bool told = station.order != Order::random || station.line.kept();
    if (!goes(told ? called.ordinal : any_of(scene, scene.x[station.waiting + called.class_index]))) return;
    mark.where = Whereabouts::called;
    mark.ahead = nobody;
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Seated& seated) {
    if (mark.where != Whereabouts::called) return;
    const Station& station = seated.station;
    mark.where = Whereabouts::serving;
    // A lone server changes its phase without a note.
    mark.stage = station.lone ? 0 : seated.stage;
    if (mark.ahead == 0) return;
    mark.ahead = station.roster.kept()   ? scene.x[station.roster.size] - 1
                 : by_seniority(station) ? scene.x[station.serving + seated.stage] - 1
                                         : 0;
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Progresses& event) {
    const Station& station = event.station;
    if (!mark.is(Whereabouts::serving, station)) return;
    uint32_t position = 0;
    if (station.roster.kept()) {
      position = position_of(station.roster, scene.x, event.stage, 1, event.ordinal);
    } else if (!station.lone) {
      if (event.stage != mark.stage) return;
      position = any_of(scene, station.order == Order::longest ? 1
                               : station.order == Order::preemptive
                                   ? running_in_stage(scene.network, station, scene.x, event.stage)
                                   : Length(scene.x[station.serving + event.stage]));
    }
    if (event.outcome >= ends) {
      if (goes(position)) mark = {Whereabouts::travelling};
    } else if (position == mark.ahead && !station.lone) {
      mark.stage = event.outcome - 1;
    }
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Abandons& event) {
    const Station& station = event.station;
    const Length waiting = scene.x[station.waiting + event.class_index];
    const bool same_class = mark.class_index == event.class_index;
    if (event.rank < waiting) {
      const bool told = station.line.kept() || station.order == Order::preemptive;
      if (mark.is(Whereabouts::waiting, station) && same_class &&
          goes(told ? event.rank : any_of(scene, waiting)))
        give_up();
    } else if (mark.is(Whereabouts::serving, station) && (same_class || station.roster.kept())) {
      uint32_t position =
          servers_won(scene.network, station, scene.x, event.class_index) + event.rank - waiting;
      const Visit& visit = scene.network.visits[station.first_column + event.class_index];
      if (station.roster.kept())
        position = position_of(station.roster, scene.x, visit.first_stage, visit.stages, position);
      if (goes(position)) give_up();
    }
  }

  /// It takes the last to have come of those who wait, or else anybody in service.
  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Removed& event) {
    const Station& station = event.station;
    const Length waiting = scene.x[station.line.size];
    if (waiting != 0 ? mark.is(Whereabouts::waiting, station) && goes(waiting - 1)
                     : mark.is(Whereabouts::serving, station) && goes(any_of(scene, scene.x[station.length])))
      give_up();
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& /*scene*/, const note::Repeats& event) {
    const Station& station = event.station;
    if (mark.where == Whereabouts::travelling) {
      mark = {Whereabouts::called, station.length, event.class_index};
    } else if (mark.is(Whereabouts::serving, station)) {
      mark.ahead += station.roster.kept() || (by_seniority(station) && mark.class_index == event.class_index);
    }
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& scene, const note::Held& held) {
    if (mark.where == Whereabouts::travelling)
      mark = {Whereabouts::held, held.line.size, 0, 0, scene.x[held.line.size] - 1};
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& /*scene*/, const note::Freed& freed) {
    if (mark.where == Whereabouts::held && mark.at == freed.line.size && goes(freed.position))
      mark = {Whereabouts::travelling};
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& /*scene*/, const note::Forked& forked) {
    if (mark.where == Whereabouts::travelling) mark = {Whereabouts::forked, forked.family};
  }

  template <class S>
  EXACTQ_PORTABLE void hear(S& /*scene*/, const note::Joined& joined) {
    if (mark.where == Whereabouts::forked && mark.at == joined.family) mark = {Whereabouts::travelling};
  }

  /// One who has come to no place has left the network.
  template <class S>
  EXACTQ_PORTABLE void hear(S& /*scene*/, const note::Rests& /*rests*/) {
    returning_ = false;
    if (mark.where == Whereabouts::travelling) mark = {Whereabouts::done};
  }

 private:
  /// Whether more may count as begun than hold a server, and the earliest of a class then come first.
  static EXACTQ_PORTABLE bool by_seniority(const Station& station) {
    return !station.lone && (station.order == Order::preemptive || station.order == Order::longest);
  }

  [[nodiscard]] EXACTQ_PORTABLE bool is_subject(const Station& station) const {
    return subject_.span != Span::passage && station.first_column == subject_.first_column;
  }

  template <class S>
  EXACTQ_PORTABLE void pick(S& scene, uint32_t class_index) {
    if (!picking || (subject_.class_index != nobody && subject_.class_index != class_index)) return;
    if (skip_-- != 0) return;
    skip_ = stride_ - 1;
    ++picked;
    if (picked == 1 || scene.choose(2, [&](uint32_t keeps) { return keeps != 0 ? picked - 1.0 : 1.0; }) == 0)
      mark = {Whereabouts::travelling};
  }

  /// One of the first `count` positions, but only as far as it lies before, at or behind the mark's.
  template <class S>
  EXACTQ_PORTABLE uint32_t any_of(S& scene, Length count) const {
    if (mark.ahead >= count) return 0;
    const Length behind = count - mark.ahead - 1;
    return mark.ahead - 1 + scene.choose(3, [&](uint32_t side) {
      return double(side == 0 ? mark.ahead : side == 1 ? 1 : behind);
    });
  }

  /// Somebody leaves from a position. Returns whether it is the mark.
  EXACTQ_PORTABLE bool goes(uint32_t position) {
    if (position == mark.ahead) return true;
    mark.ahead -= position < mark.ahead;
    return false;
  }

  EXACTQ_PORTABLE void give_up() {
    mark = {subject_.span == Span::wait ? Whereabouts::unserved : Whereabouts::done};
  }

  template <class State>
  EXACTQ_PORTABLE bool has_server(const Network& network, State x) const {
    const Station& station = network.stations[subject_.first_column / network.classes];
    if (!by_seniority(station)) return true;
    if (station.order == Order::longest)
      return mark.ahead == 0 && claim_of(network, station, x, mark.stage) > 0;
    uint32_t earlier = mark.ahead;
    const Visit& visit = network.visits[station.first_column + mark.class_index];
    for (uint32_t position = 0; station.roster.kept() && position < mark.ahead; ++position)
      earlier -=
          kind_of(station.roster, entry_at(station.roster, x, position)) - visit.first_stage >= visit.stages;
    return earlier < servers_won(network, station, x, mark.class_index);
  }

  Subject subject_ = {};
  uint32_t stride_ = 1;
  uint32_t skip_ = 0;
  bool returning_ = false;  ///< The traveller has been routed straight back, and so does not enter.
};

/// The `on_count` of a step that a tracker follows.
struct Tracking {
  Tracker& tracker;

  EXACTQ_PORTABLE void operator()(uint32_t /*gauge*/) const {}
  template <class S, class Note>
  EXACTQ_PORTABLE void hear(S& scene, const Note& note) const {
    tracker.hear(scene, note);
  }
};

template <>
inline constexpr bool hears_notes<Tracking> = true;

}  // namespace exactq::general
