// The splitting that jobs of format 1 hold: RESTART, inside one replica. A trajectory that climbs past a
// threshold of the importance function splits in two; the copy dies when it falls back below that threshold,
// and a state at level l counts 2^-l. Copies run depth first, and take their events in turn from one stream.
#pragma once

#include "kernels/common/restart_layout.hpp"
#include "kernels/common/step.hpp"

namespace exactq {

template <class Lengths, class Trials>
class Restart {
 public:
  EXACTQ_PORTABLE Restart(const ChainView& chain, const RestartView& plan, Lengths states, Trials trials)
      : chain_(chain), plan_(plan), states_(states), trials_(trials) {}

  template <class State>
  EXACTQ_PORTABLE RestartProgress start(State sample) const {
    Trial trial = {0, plan_.offset, 0, 0, 0};
    for (uint32_t column = 0; column < chain_.columns; ++column) {
      states_[column] = sample[column];
      trial.feed += plan_.feed[column] * sample[column];
      trial.distance += plan_.gradient[column] * sample[column];
    }
    states_[chain_.columns] = 0;
    if (plan_.distance.size != 0) trial.distance = evaluate(plan_.distance, states_);
    trials_[0] = trial;
    return {0, 0, 0};
  }

  /// Runs until every trial has ended, or `progress.events_used` reaches `limit`.
  template <class Events>
  EXACTQ_PORTABLE void run(RestartProgress& progress, Events& events, const Stream& stream,
                           uint64_t limit) const {
    RestartProgress now = progress;
    Trial trial = trials_[now.depth];
    // Every turn takes one event, so that a warp's lanes draw and step together.
    for (; now.events_used < limit && observe(now, trial); ++now.events_used) {
      const State x = state(now.depth);
      const Change change =
          step(chain_, chain_.events[events(now.events_used)], x, choice_at(stream, now.events_used));
      trial.feed += plan_.feed[change.to] * change.given - plan_.feed[change.from] * change.taken;
      trial.distance += plan_.gradient[change.to] * change.given - plan_.gradient[change.from] * change.taken;
      if (plan_.distance.size != 0 && change.taken != 0) trial.distance = evaluate(plan_.distance, x);
    }
    if (now.depth >= 0) trials_[now.depth] = trial;
    progress = now;
  }

 private:
  /// One state of the stack.
  struct State {
    Lengths all;
    size_t first;

    EXACTQ_PORTABLE Length& operator[](size_t column) const { return all[first + column]; }
  };

  [[nodiscard]] EXACTQ_PORTABLE State state(int32_t depth) const {
    return {states_, size_t(depth) * (chain_.columns + 1)};
  }

  /// Splits and ends trials until the running one has been observed and awaits an event, if any is left.
  EXACTQ_PORTABLE bool observe(RestartProgress& now, Trial& trial) const {
    for (;;) {
      const int64_t distance = greater(trial.distance, int64_t{0});
      const int64_t importance =
          lesser(trial.feed - plan_.slope * distance, plan_.cap - plan_.capped_slope * distance);
      if (importance >= plan_.thresholds[trial.floor]) {
        // This is also where a sample that starts high is split, without which estimates are low.
        while (importance >= plan_.thresholds[trial.level + 1]) split(now.depth, trial);
        while (importance < plan_.thresholds[trial.level]) --trial.level;
        if (distance == 0)
          now.score =
              lesser(now.score + (uint64_t{1} << lesser(plan_.top - trial.level, 62U)), saturated_score);
        if (++trial.time < plan_.window) return true;
      }
      if (--now.depth < 0) return false;
      trial = trials_[now.depth];
    }
  }

  /// Leaves the trial on the stack a level higher, and goes on as its copy.
  EXACTQ_PORTABLE void split(int32_t& depth, Trial& trial) const {
    ++trial.level;
    trials_[depth] = trial;
    trial.floor = trial.level;
    const State parent = state(depth);
    const State copy = state(++depth);
    for (uint32_t column = 0; column <= chain_.columns; ++column) copy[column] = parent[column];
  }

  const ChainView& chain_;
  const RestartView& plan_;
  Lengths states_;
  Trials trials_;
};

}  // namespace exactq
