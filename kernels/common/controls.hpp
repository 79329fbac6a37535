// The sums of control variates. Every device adds the same doubles in the same order, and so gets the same
// bits. An observation adds to each sum once, so a GPU can make several at once and add them up afterwards.
//
// The drift of a product uv is u × drift(v) + v × drift(u) + the rate of Δu Δv.
#pragma once

#include "kernels/common/control_layout.hpp"
#include "kernels/common/step.hpp"
#include "kernels/common/window_layout.hpp"

namespace exactq {

template <int Width, class States>
EXACTQ_PORTABLE bool holds_anywhere(const Guard& guard, States x) {
  const Length* words = x(guard.word);
  uint32_t any = 0;
  for (int lane = 0; lane < Width; ++lane) any |= guard.holds(words[lane]);
  return any != 0;
}

template <int Width, class States>
EXACTQ_PORTABLE void count_activity(const Activity& activity, States x, double* counts) {
  const Length* words = x(activity.reader.word);
  const Length* guarded = x(activity.guard.word);
  const Length* also_guarded = x(activity.second_guard.word);
  for (int lane = 0; lane < Width; ++lane)
    counts[lane] = int32_t(lesser(greater(activity.reader.of(words[lane]), activity.least), activity.most) &
                           -Length(activity.guard.holds(guarded[lane])) &
                           -Length(activity.second_guard.holds(also_guarded[lane])));
}

template <int Width, class Term>
EXACTQ_PORTABLE void add_to_row(double* __restrict row, Term term) {
  for (int lane = 0; lane < Width; ++lane) row[lane] += term(lane);
}

/// Adds one row to another, and leaves it 0.
template <int Width>
EXACTQ_PORTABLE void move_row(double* __restrict from, double* __restrict to) {
  for (int lane = 0; lane < Width; ++lane) {
    to[lane] += from[lane];
    from[lane] = 0;
  }
}

/// Observes `Width` replicas side by side: `x(word)[lane]` is a word, `sums(row)[lane]` a sum, and
/// `recorded(target)[lane]` a sum of the program. `take_step(number, lane)` adds what an activity leaves to
/// it.
template <int Width, class States, class Sums, class Recorded, class TakeStep>
EXACTQ_PORTABLE void observe_controls(const ControlView& view, States x, Sums sums, Recorded recorded,
                                      TakeStep take_step) {
  const ControlRows rows = view.rows;
  if constexpr (Width == 1) {
    run_alone(view.program, Strided<const Length>{x(0), size_t(x(1) - x(0))},
              [&](int64_t target, int64_t value) { *recorded(target) += value; });
  } else {
    run_program<Width>(view.program, x, recorded);
  }
  for (uint32_t row = rows.level(0); row < rows.change(0); ++row)
    for (int lane = 0; lane < Width; ++lane) sums(row)[lane] = 0;
  for (uint32_t next = 0; next < view.level_weights; ++next) {
    const Weight weight = view.weights[next];
    const Length* words = x(weight.reader.word);
    add_to_row<Width>(sums(rows.level(weight.row - rows.others)),
                      [&](int lane) { return weight.factor * int32_t(weight.reader.of(words[lane])); });
  }

  // Activities are sorted by their guards, most of which seldom hold.
  Guard guard;
  bool holds = true;
  bool has_stepped = false;
  for (uint32_t index = 0; index < rows.activities; ++index) {
    const Activity activity = view.activities[index];
    if (activity.guard.word != guard.word || activity.guard.low != guard.low ||
        activity.guard.span != guard.span)
      holds = holds_anywhere<Width>(guard = activity.guard, x);
    if (!holds) continue;
    double counts[Width];
    count_activity<Width>(activity, x, counts);
    add_to_row<Width>(sums(rows.activity(index)), [&](int lane) { return counts[lane]; });
    for (uint32_t next = 0; next < activity.pulls; ++next) {
      const Pull pull = view.pulls[activity.first_pull + next];
      add_to_row<Width>(sums(rows.drift(pull.coordinate)),
                        [&](int lane) { return pull.rate * counts[lane]; });
    }
    has_stepped |= activity.stepped != nobody;
    for (int lane = 0; activity.stepped != nobody && lane < Width; ++lane)
      if (counts[lane] != 0) take_step(activity.stepped, lane);
  }

  for (uint32_t index = 0; index < rows.coordinates; ++index) {
    const double* drifts = sums(rows.drift(index));
    add_to_row<Width>(sums(rows.coordinate(index)), [&](int lane) { return drifts[lane]; });
  }
  for (uint32_t index = 0; index < rows.products; ++index) {
    const Product product = view.products[index];
    const double* u = sums(rows.level(product.first));
    const double* v = sums(rows.level(product.second));
    const double* du = sums(rows.drift(product.first));
    const double* dv = sums(rows.drift(product.second));
    const uint32_t row = rows.product(index);
    add_to_row<Width>(sums(has_stepped ? rows.stepped(row) : row),
                      [&](int lane) { return u[lane] * dv[lane] + v[lane] * du[lane]; });
    if (has_stepped) move_row<Width>(sums(rows.stepped(row)), sums(row));
  }
  for (uint32_t row = 0; has_stepped && row < rows.others; ++row)
    move_row<Width>(sums(rows.stepped(row)), sums(row));
}

/// Ends a window. The rows of its controls and targets then hold their sums.
template <int Width, class Sums, class Recorded>
EXACTQ_PORTABLE void fold_controls(const ControlView& view, Sums sums, Recorded recorded) {
  for (uint32_t next = 0; next < view.fold_count; ++next) {
    const Fold fold = view.folds[next];
    const double* from = sums(fold.from);
    add_to_row<Width>(sums(fold.to), [&](int lane) { return fold.factor * from[lane]; });
  }
  for (uint32_t target = 0; target < view.rows.targets; ++target) {
    const uint64_t* values = recorded(target);
    add_to_row<Width>(sums(view.rows.target(target)),
                      [&](int lane) { return double(int64_t(values[lane])); });
  }
}

/// After that, gives `record(observable, lane, value)` each target less its controls, in two's complement.
template <int Width, class Sums, class Record>
EXACTQ_PORTABLE void record_controlled(const ControlView& view, Sums sums, Record record) {
  constexpr double greatest = 0x1p56;
  const ControlRows rows = view.rows;
  for (uint32_t target = 0; target < rows.targets; ++target) {
    double totals[Width];
    for (int lane = 0; lane < Width; ++lane) totals[lane] = sums(rows.target(target))[lane];
    for (uint32_t control = 0; control < rows.controls(); ++control) {
      const double coefficient = view.coefficients[target * rows.controls() + control];
      const double* values = sums(rows.coordinate(control));
      for (int lane = 0; lane < Width; ++lane) totals[lane] -= coefficient * values[lane];
    }
    for (int lane = 0; lane < Width; ++lane) {
      const double units = lesser(greater(totals[lane] * view.units[target], -greatest), greatest);
      record(view.first_observable + target, lane, uint64_t(int64_t(units + (units < 0 ? -0.5 : 0.5))));
    }
  }
}

/// Adds the rate of Δu Δv to the row of that product, if it has one.
template <class Sums>
EXACTQ_PORTABLE void add_joint_change(const ControlView& view, uint32_t first, uint32_t second, double rate,
                                      Sums sums) {
  const uint32_t row = view.product_rows[first * view.rows.coordinates + second];
  if (row != nobody) sums[view.rows.stepped(row)] += rate;
}

/// Takes a transition of a basic chain through the step, for one replica.
template <class State, class Sums>
EXACTQ_PORTABLE void add_drifts(const ControlView& view, const ChainView& chain, uint32_t number, State x,
                                Sums sums) {
  const Transition& transition = chain.transitions[number];
  const double rate = transition.rate_in(x);
  const auto add_change = [&](const Change& change, double chance) {
    const bool is_one = change.from == change.to;
    const uint32_t from = view.coordinates[change.from];
    const uint32_t to = is_one ? nobody : view.coordinates[change.to];
    const int32_t fall = change.taken - (is_one ? change.given : 0);
    const double often = rate * chance;
    if (from != nobody) {
      sums[view.rows.drift(from)] -= often * fall;
      add_joint_change(view, from, from, often * (fall * fall), sums);
    }
    if (to == nobody) return;
    sums[view.rows.drift(to)] += often * change.given;
    add_joint_change(view, to, to, often * (change.given * change.given), sums);
    if (from != nobody) add_joint_change(view, from, to, -often * (fall * change.given), sums);
  };
  for_each_outcome(chain, transition.event, x, add_change, [&](Flow flow, uint32_t place, double count) {
    const uint32_t row = is_gauged(flow) ? view.gauge_rows[gauge_at(chain, gauge_of(flow), place)] : nobody;
    if (row != nobody) sums[view.rows.stepped(row)] += rate * count;
  });
}

}  // namespace exactq
