// The probability of a rare event, from the excursions that lead to it.
//
// Call the likeliest states the *base*. The chain's time in the event is the rate at which it leaves the
// base, times the time that it then spends in the event before it is back. A stationary trajectory gives the
// first factor. *Particles* give the second: they follow the chain from where it could leave the base, with
// each step tilted toward the event by an importance and weighed to make up for it. One whose weight grows
// too large is split, and one whose weight is too small plays roulette. So the result is unbiased whatever
// the importance, which affects only its variance.
//
// A particle counts the mean time of each stay, and takes no event that would change nothing. Thus neither a
// very unlikely step nor a very slow one costs more than any other.
#pragma once

#include "kernels/common/excursion_particles.hpp"
#include "kernels/common/step.hpp"

namespace exactq {

template <class Lengths, class Particles, class Shares>
class Excursions {
 public:
  /// There is room for `most_particles` particles and states, and for a share for each watched transition.
  EXACTQ_PORTABLE Excursions(const ChainView& chain, const ExcursionView& plan, Lengths states,
                             Particles particles, Shares shares)
      : chain_(chain), plan_(plan), states_(states), particles_(particles), shares_(shares) {}

  template <class State>
  EXACTQ_PORTABLE ExcursionProgress start(State sample) const {
    for (uint32_t column = 0; column <= chain_.columns; ++column)
      states_[column] = column < chain_.columns ? sample[column] : 0;
    return {};
  }

  /// Runs until the last particle has ended, and says so; or until `progress.steps` reaches `limit`. `usual`
  /// and `background` read the events of the first two phases of `stream`.
  template <class Events>
  EXACTQ_PORTABLE bool run(ExcursionProgress& progress, Events& usual, Events& background,
                           const Stream& stream, uint64_t limit) const {
    ExcursionProgress now = progress;
    Uniforms uniform = {stream.in_phase(plan_.first_phase + 2), now.choices};
    bool ended = false;
    for (; now.steps < limit && !(ended = now.depth == 0 && now.observed == plan_.observations);
         ++now.steps) {
      const bool leaves_base = now.depth == 0;
      if (leaves_base && !observe(now, usual, stream.in_phase(plan_.first_phase))) continue;
      advance(now, leaves_base, uniform, background, stream.in_phase(plan_.first_phase + 1));
    }
    progress = now;
    return ended;
  }

 private:
  using State = StackedState<Lengths>;

  /// What can happen next to a particle.
  struct Outlook {
    double rate;    ///< Of all steps.
    double pull;    ///< The same, with each step's rate times the importance that it leads to.
    double losses;  ///< Their rate, at the place that is scored.
  };

  [[nodiscard]] EXACTQ_PORTABLE State state(uint32_t depth) const {
    return {states_, size_t{depth} * (chain_.columns + 1)};
  }

  EXACTQ_PORTABLE void push(uint32_t& depth, const Particle& particle) const {
    EXACTQ_ASSERT(depth + 1 < most_particles);
    const State parent = state(depth);
    const State copy = state(++depth);
    for (uint32_t column = 0; column <= chain_.columns; ++column) copy[column] = parent[column];
    particles_[depth] = particle;
  }

  /// Moves the stationary trajectory on. If it is then in the base, starts a particle there.
  template <class Events>
  EXACTQ_PORTABLE bool observe(ExcursionProgress& now, Events& usual, const Stream& stream) const {
    const State x = state(0);
    const uint64_t last = uint64_t{now.observed++} * plan_.spacing;
    for (uint64_t time = last - lesser<uint64_t>(last, plan_.spacing); time < last; ++time)
      step(chain_, plan_.all.events[usual(time)], x, choice_at(stream, time));
    const CellView::Sums sums = plan_.cells.sums_of(x, chain_.columns);
    const CellEntry cell = plan_.importance.find(plan_.cells.key(sums, x), {});
    if (cell.in_base(sums.feed)) push(now.depth, {sums, cell, 0, 0});
    return cell.in_base(sums.feed);
  }

  [[nodiscard]] EXACTQ_PORTABLE CellEntry cell_after(const Particle& particle, State x,
                                                     const Change& change) const {
    const uint64_t key = plan_.cells.key(particle.sums, x, change);
    return key == particle.cell.key ? particle.cell : plan_.importance.find(key, particle.cell);
  }

  /// 0 in the base.
  [[nodiscard]] EXACTQ_PORTABLE double importance_after(const Particle& particle, State x,
                                                        const Change& change) const {
    const CellEntry cell = cell_after(particle, x, change);
    const int64_t feed = plan_.cells.after(particle.sums, change).feed;
    return cell.in_base(feed) ? 0 : cell.importance(feed);
  }

  /// Also leaves each watched transition's pull as its share.
  [[nodiscard]] EXACTQ_PORTABLE Outlook look_ahead(const Particle& particle, State x) const {
    Outlook outlook = {plan_.background.rate,
                       plan_.background.rate * particle.cell.importance(particle.sums.feed), 0};
    for (uint32_t next = 0; next < plan_.watched_count; ++next) {
      const Transition& transition = plan_.watched[next];
      const double rate = transition.rate_in(x);
      double pull = 0;
      const auto weigh = [&](const Change& change, double chance) {
        if (!changes_state(chain_, change)) return;
        outlook.rate += rate * chance;
        pull += rate * chance * importance_after(particle, x, change);
      };
      const auto count_losses = [&](Flow flow, uint32_t place, double count) {
        if (flow == Flow::lost && place == plan_.loss_place) outlook.losses += rate * count;
      };
      for_each_outcome(chain_, transition.event, x, weigh, count_losses);
      outlook.pull += shares_[next] = pull;
    }
    return outlook;
  }

  /// Scores a particle's stay, and decides how many copies go on.
  EXACTQ_PORTABLE void settle(ExcursionProgress& now, Particle& particle, State x, double stay,
                              const Outlook& outlook, Uniforms& uniform) const {
    if (evaluate(plan_.event, x) != 0) {
      now.time += stay;
      now.losses += stay * outlook.losses;
    }
    split_or_end(plan_, now.depth, stay * outlook.pull, uniform, particle);
  }

  /// The watched step at `mark` along their pulls; or none, if the mark lies past them, in the background's.
  EXACTQ_PORTABLE bool pick_watched(const Particle& particle, State x, double mark, Change& picked) const {
    uint32_t chosen = nobody;
    for (uint32_t next = 0; next < plan_.watched_count && mark >= 0; ++next) {
      if (shares_[next] > 0) chosen = next;
      mark -= shares_[next];
    }
    // Without a background, only rounding can leave some of the mark over, and the last step keeps it.
    if (mark >= 0 && plan_.background.rate > 0) return false;
    const Transition& transition = plan_.watched[chosen];
    mark += shares_[chosen];
    bool found = false;
    for_each_outcome(chain_, transition.event, x, [&](const Change& change, double chance) {
      if (!changes_state(chain_, change) || (found && mark < 0)) return;
      const double pull = transition.rate_in(x) * chance * importance_after(particle, x, change);
      if (pull > 0) picked = change;
      found |= pull > 0;
      mark -= pull;
    });
    EXACTQ_ASSERT(found);
    return true;
  }

  /// Takes the running particle one step on, or ends it.
  template <class Events>
  EXACTQ_PORTABLE void advance(ExcursionProgress& now, bool leaves_base, Uniforms& uniform,
                               Events& background, const Stream& stream) const {
    Particle particle = particles_[now.depth];
    const Outlook outlook = look_ahead(particle, state(now.depth));
    // An observed state stands for a unit of time.
    if (particle.copies == 0)
      settle(now, particle, state(now.depth), leaves_base ? 1 : particle.weight / outlook.rate, outlook,
             uniform);
    if (particle.copies == 0) return void(--now.depth);
    if (--particle.copies > 0) {
      particles_[now.depth] = particle;
      push(now.depth, particle);
    }

    const State x = state(now.depth);
    Change change = no_change(chain_);
    const bool watched = pick_watched(particle, x, uniform() * outlook.pull, change);
    if (!watched) {
      const uint64_t time = now.background_steps++;
      change = foresee(chain_, plan_.background.events[background(time)], x, choice_at(stream, time));
    }
    const CellView::Sums sums = plan_.cells.after(particle.sums, change);
    const CellEntry cell = cell_after(particle, x, change);
    if (cell.in_base(sums.feed)) return void(--now.depth);
    commit(change, x);
    // A background step was chosen as if it left the importance as it was.
    const double importance =
        watched ? cell.importance(sums.feed) : particle.cell.importance(particle.sums.feed);
    particles_[now.depth] = {sums, cell, particle.weight / importance, 0};
  }

  const ChainView& chain_;
  const ExcursionView& plan_;
  Lengths states_;
  Particles particles_;
  Shares shares_;
};

}  // namespace exactq
