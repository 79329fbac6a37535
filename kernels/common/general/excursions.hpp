// The search of ../excursions.hpp, on a general chain.
//
// One event can move many customers here, so a particle learns where a step leads by taking it on a copy of
// its state. It keeps one of those copies as it goes, drawn by their pulls.
#pragma once

#include "kernels/common/excursion_particles.hpp"
#include "kernels/common/general/branches.hpp"
#include "kernels/common/general/excursion_layout.hpp"
#include "kernels/common/general/states.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq::general {

template <class Lengths, class Particles>
class Excursions {
 public:
  /// There is room for `search_states` states and `most_particles` particles.
  EXACTQ_PORTABLE Excursions(const Network& network, const ExcursionView& plan, Lengths states,
                             Particles particles)
      : network_(network), plan_(plan), states_(states), particles_(particles) {}

  template <class Sample>
  EXACTQ_PORTABLE ExcursionProgress start(Sample sample) const {
    copy_state(network_, sample, state(0));
    return {};
  }

  /// Whether a list has outgrown its room. That ends the search, and its scores are worthless.
  [[nodiscard]] EXACTQ_PORTABLE bool outgrown() const { return state(0)[network_.fault_word()] != 0; }

  /// Runs until the last particle has ended, and says so; or until `progress.steps` reaches `limit`. `usual`
  /// reads the events of the plan's first phase.
  template <class Events>
  EXACTQ_PORTABLE bool run(ExcursionProgress& progress, Events& usual, const Stream& stream,
                           uint64_t limit) const {
    ExcursionProgress now = progress;
    Uniforms uniform = {stream.in_phase(plan_.first_phase + 2), now.choices};
    bool ended = false;
    for (;
         now.steps < limit && !(ended = outgrown() || (now.depth == 0 && now.observed == plan_.observations));
         ++now.steps) {
      const bool leaves_base = now.depth == 0;
      if (leaves_base && !observe(now, usual, stream.in_phase(plan_.first_phase))) continue;
      advance(now, leaves_base, uniform, stream.in_phase(plan_.first_phase + 1));
    }
    progress = now;
    return ended;
  }

 private:
  using State = StackedState<Lengths>;

  struct Step {
    uint32_t slot;  ///< Of the state that it leads to.
    CellView::Sums sums;
    CellEntry cell;
    double importance;  ///< By which it was drawn.
    uint32_t losses;    ///< If they are not among the outlook's.
  };

  /// What can happen next to a particle.
  struct Outlook {
    double rate = 0;    ///< Of all steps.
    double pull = 0;    ///< The same, with each step's rate times the importance that it leads to.
    double losses = 0;  ///< The rate of those that watched steps cause, at the place that is scored.
    double bar = 0;     ///< The pull past which another step replaces the drawn one.
    Step drawn = {most_particles, {}, {}, 0, 0};

    /// Whether a step with this pull is now the drawn one.
    EXACTQ_PORTABLE bool draws(double more, Uniforms& uniform) {
      pull += more;
      if (!(pull > bar)) return false;
      bar = pull / (1 - uniform());
      return true;
    }
  };

  [[nodiscard]] EXACTQ_PORTABLE State state(uint32_t slot) const {
    return {states_, size_t{slot} * network_.width};
  }

  [[nodiscard]] EXACTQ_PORTABLE CellView::Sums sums_of(State x) const {
    CellView::Sums sums = {0, -plan_.cells.usual_feed};
    for (uint32_t next = 0; next < plan_.trait_count; ++next) {
      const Length value = plan_.traits[next].in(x);
      sums.key += plan_.cells.key_weights[next] * value;
      sums.feed += plan_.cells.feed_weights[next] * value;
    }
    return sums;
  }

  /// Moves the stationary trajectory on. If it is then in the base, starts a particle there.
  template <class Events>
  EXACTQ_PORTABLE bool observe(ExcursionProgress& now, Events& usual, const Stream& stream) const {
    const State x = state(0);
    const uint64_t last = uint64_t{now.observed++} * plan_.spacing;
    for (uint64_t time = last - lesser<uint64_t>(last, plan_.spacing); time < last; ++time)
      step(network_, usual(time), x, stream, time);
    const CellView::Sums sums = sums_of(x);
    const CellEntry cell = plan_.importance.find(plan_.cells.key(sums, x), {});
    if (outgrown() || !cell.in_base(sums.feed)) return false;
    copy_state(network_, x, state(now.depth = 1));
    particles_[1] = {{sums, cell, 0, 0}, 0};
    return true;
  }

  /// Adds the prospects that are not watched, as if they left the importance as it is. Returns the one that
  /// is drawn, if any is.
  EXACTQ_PORTABLE uint32_t draw_background(State x, double importance, Outlook& outlook,
                                           Uniforms& uniform) const {
    uint32_t drawn = nobody;
    for (uint32_t next = plan_.watched_count; next < plan_.prospect_count; ++next) {
      const double rate = rate_in(network_, network_.prospects[plan_.prospects[next]], x);
      outlook.rate += rate;
      if (outlook.draws(rate * importance, uniform)) drawn = plan_.prospects[next];
    }
    return drawn;
  }

  [[nodiscard]] EXACTQ_PORTABLE Outlook look_ahead(const Particle& particle, State x, Uniforms& uniform,
                                                   const Stream& stream) const {
    const double present = particle.cell.importance(particle.sums.feed);
    Outlook outlook;
    // The background has the last turn of this loop, since a GPU has the whole step in line at each call.
    for (uint32_t next = 0, path = 0; next <= plan_.watched_count; next += path == 0) {
      const bool watched = next < plan_.watched_count;
      const uint32_t index = watched ? plan_.prospects[next] : draw_background(x, present, outlook, uniform);
      double rate = index == nobody ? 0 : rate_in(network_, network_.prospects[index], x);
      if (rate == 0) continue;

      Step found = {2 * most_particles + 1 - outlook.drawn.slot, {}, particle.cell, present, 0};
      const State y = state(found.slot);
      copy_state(network_, x, y);
      Branches branches(stream, particle.dice, path, watched ? Branches::most_paths : 1);
      take_prospect(network_, network_.prospects[index], y, branches, [&](uint32_t gauge) {
        found.losses += gauge % count_kinds == uint32_t(Count::lost) && plan_.loss_place != nobody &&
                        gauge / count_kinds - plan_.loss_place < network_.classes;
      });
      if (y[network_.fault_word()] != 0) {
        state(0)[network_.fault_word()] = 1;
        return {};
      }
      path = branches.next_path();
      found.sums = sums_of(y);
      const uint64_t key = plan_.cells.key(found.sums, y);
      if (key != particle.cell.key) found.cell = plan_.importance.find(key, particle.cell);
      if (watched) {
        rate *= branches.chance();
        outlook.losses += rate * int32_t(found.losses);
        found.losses = 0;
        // A step that changes nothing is left out, unless that would make the total rate depend on the dice.
        if (key == particle.cell.key && !branches.thrown() && alike(network_, x, y)) continue;
        outlook.rate += rate;
        found.importance = found.cell.in_base(found.sums.feed) ? 0 : found.cell.importance(found.sums.feed);
        if (!outlook.draws(rate * found.importance, uniform)) continue;
      }
      outlook.drawn = found;
    }
    return outlook;
  }

  /// Takes the running particle one step on, or ends it.
  EXACTQ_PORTABLE void advance(ExcursionProgress& now, bool leaves_base, Uniforms& uniform,
                               const Stream& stream) const {
    Particle particle = particles_[now.depth];
    const State x = state(now.depth);
    if (particle.copies == 0) particle.dice = now.background_steps++;
    const Outlook outlook = look_ahead(particle, x, uniform, stream);
    const int64_t counts = evaluate(plan_.event, x);
    if (particle.copies == 0) {
      // An observed state stands for a unit of time.
      const double stay = leaves_base ? 1 : outlook.rate > 0 ? particle.weight / outlook.rate : 0;
      if (counts == scored::all) now.time += stay;
      if (counts != scored::nothing) now.losses += stay * outlook.losses;
      split_or_end(plan_, now.depth, stay * outlook.pull, uniform, particle);
    }
    if (particle.copies == 0 || outgrown()) return void(--now.depth);
    if (--particle.copies > 0) particles_[now.depth++] = particle;

    const Step& drawn = outlook.drawn;
    const double weight = particle.weight / drawn.importance;
    if (counts != scored::nothing && drawn.losses != 0) now.losses += weight * int32_t(drawn.losses);
    if (drawn.cell.in_base(drawn.sums.feed)) return void(--now.depth);
    copy_state(network_, state(drawn.slot), state(now.depth));
    particles_[now.depth] = {{drawn.sums, drawn.cell, weight, 0}, 0};
  }

  const Network& network_;
  const ExcursionView& plan_;
  Lengths states_;
  Particles particles_;
};

}  // namespace exactq::general
