// The times of the customers who enter along a stationary trajectory.
//
// Each that is picked is followed to its end on a copy of the state, and the trajectory then goes on from
// where that customer entered. So who is picked never depends on how long another took, and nobody is cut
// short.
#pragma once

#include "kernels/common/general/states.hpp"
#include "kernels/common/general/times/mark.hpp"

namespace exactq::general {

/// What became of a customer, who stands for `weight` of them.
struct Followed {
  uint64_t steps;
  uint32_t weight;
  bool unserved;
};

template <class Sums>
EXACTQ_PORTABLE void add_followed(const Survey& survey, const Followed& one, Sums sums) {
  sums[survey.followed] += one.weight;
  sums[survey.followed + 1] += one.weight * one.steps;
  for (uint32_t next = 0; next < survey.deadline_count; ++next) {
    const Deadline& deadline = in_global_memory(survey.deadlines)[next];
    // They are in order of time.
    if (!one.unserved && one.steps < deadline.first) break;
    const uint64_t past = one.steps - deadline.first;
    const uint64_t late = one.unserved || past >= deadline.chances
                              ? Deadline::certain
                              : in_global_memory(survey.chances)[deadline.first_chance + past];
    sums[survey.followed + 2 + next] += one.weight * late;
  }
}

/// Takes a state through surveys, one after another. It can pause after any step.
class Surveyor {
 public:
  /// Takes up to `budget` steps, and calls `record(survey, followed)` for each customer. Returns whether it
  /// has finished, or a list has outgrown its room, which `x` then shows. `spare` is as wide as `x`.
  template <class State, class Events, class Record>
  EXACTQ_PORTABLE bool advance(const Network& network, Surveys all, State x, State spare, Events& events,
                               const Stream& stream, uint64_t budget, const Record& record) {
    if (x[network.fault_word()] != 0) return true;
    for (; budget > 0; --budget) {
      if (left_ == 0 && tracker_.picked == 0) {
        if (begun_ == all.count) return true;
        const Survey& next = all.surveys[begun_++];
        tracker_ = Tracker(next.subject, next.stride, Dice(stream, time_++).below(next.stride));
        left_ = next.steps;
      }
      const bool scouting = tracker_.picking = tracker_.picked == 0;
      const State state = scouting ? x : spare;
      step(network, events(time_), state, stream, time_, Tracking{tracker_});
      ++time_;
      left_ -= scouting;
      if (state[network.fault_word()] != 0) {
        x[network.fault_word()] = 1;
        return true;
      }
      if (tracker_.picked == 0) continue;
      taken_ = scouting ? 0 : taken_ + 1;
      tracker_.review(network, state);
      const Survey& survey = all.surveys[begun_ - 1];
      if (!tracker_.mark.under_way() || taken_ == survey.horizon) {
        record(survey, Followed{taken_, tracker_.picked, tracker_.mark.where == Whereabouts::unserved});
        tracker_.mark = {};
        tracker_.picked = 0;
      } else if (scouting) {
        copy_state(network, x, spare);
      }
    }
    return false;
  }

  /// The steps that the current survey's trajectory has yet to take.
  [[nodiscard]] uint32_t steps_left() const { return left_; }
  /// The customer being followed, so far; of weight 0 if there is none.
  [[nodiscard]] Followed unfinished() const { return {taken_, tracker_.picked, false}; }

 private:
  Tracker tracker_;
  uint64_t time_ = 0;
  uint64_t taken_ = 0;
  uint32_t begun_ = 0;  ///< Surveys.
  uint32_t left_ = 0;
};

}  // namespace exactq::general
