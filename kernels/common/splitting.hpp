// RESTART inside one replica. A trajectory that climbs past a threshold of the importance function
// splits in two; the copy dies when it falls back below that threshold, and a state at level l counts
// 2^-l. Copies run depth first, and take their events in turn from one stream.
#pragma once

#include "kernels/common/splitting_layout.hpp"

namespace exactq {

template <class Lengths, class Trials>
class Splitting {
 public:
  EXACTQ_PORTABLE Splitting(const ChainView& chain, const SplittingView& plan, Lengths states, Trials trials)
      : chain_(chain), plan_(plan), states_(states), trials_(trials) {}

  template <class State>
  EXACTQ_PORTABLE SplittingProgress start(State sample) const {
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
  /// `watch(importance, level, distance)` sees every state that is observed.
  template <class Events, class Watch>
  EXACTQ_PORTABLE void run(SplittingProgress& progress, Events& events, const Stream& stream, uint64_t limit,
                           Watch watch) const {
    uint64_t used = progress.events_used;
    uint64_t score = progress.score;
    int32_t depth = progress.depth;
    while (depth >= 0 && used < limit) {
      Trial trial = trials_[depth];
      const State x = {states_, size_t(depth) * (chain_.columns + 1)};
      int64_t below = plan_.thresholds[trial.level];
      int64_t above = plan_.thresholds[trial.level + 1];
      for (;;) {
        const int64_t distance = greater(trial.distance, int64_t{0});
        const int64_t importance =
            lesser(trial.feed - plan_.slope * distance, plan_.cap - plan_.capped_slope * distance);
        if (importance >= above) {
          // This is also where a sample that starts high is split, without which estimates are low.
          ++trial.level;
          trials_[depth] = trial;
          trial.floor = trial.level;
          trials_[++depth] = trial;
          for (uint32_t column = 0; column <= chain_.columns; ++column)
            x[chain_.columns + 1 + column] = x[column];
          break;
        }
        if (importance < below) {
          if (importance < plan_.thresholds[trial.floor]) {
            --depth;
            break;
          }
          above = below;
          below = plan_.thresholds[--trial.level];
          continue;
        }
        if (used == limit) {
          trials_[depth] = trial;
          break;
        }
        watch(importance, trial.level, distance);
        if (distance == 0)
          score = lesser(score + (uint64_t{1} << lesser(plan_.top - trial.level, 62U)), saturated_score);
        if (++trial.time == plan_.window) {
          --depth;
          break;
        }
        const Change change = apply(chain_, chain_.events[events(used)], x, stream, used);
        ++used;
        trial.feed += plan_.feed[change.to] * change.given - plan_.feed[change.from] * change.taken;
        trial.distance +=
            plan_.gradient[change.to] * change.given - plan_.gradient[change.from] * change.taken;
        if (plan_.distance.size != 0 && change.taken != 0) trial.distance = evaluate(plan_.distance, x);
      }
    }
    progress = {used, score, depth};
  }

 private:
  /// One state of the stack.
  struct State {
    Lengths all;
    size_t first;

    EXACTQ_PORTABLE Length& operator[](size_t column) const { return all[first + column]; }
  };

  const ChainView& chain_;
  const SplittingView& plan_;
  Lengths states_;
  Trials trials_;
};

}  // namespace exactq
