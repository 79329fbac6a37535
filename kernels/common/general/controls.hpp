// What a prospect adds to the drifts of control variates, found by trying it on a copy of the state.
#pragma once

#include "kernels/common/controls.hpp"
#include "kernels/common/general/branches.hpp"
#include "kernels/common/general/states.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq::general {

/// Moves the rows of changes into the drifts, at a rate, and leaves them 0.
template <class Sums>
EXACTQ_PORTABLE void add_changes(const ControlView& view, double rate, Sums sums) {
  const ControlRows rows = view.rows;
  for (uint32_t row = 0; row < rows.product(0); ++row) {
    if (sums[rows.change(row)] == 0) continue;
    const double pull = rate * sums[rows.change(row)];
    sums[row < rows.others ? rows.stepped(row) : rows.drift(row - rows.others)] += pull;
    for (uint32_t other = row; row >= rows.others && other < rows.product(0); ++other)
      if (sums[rows.change(other)] != 0)
        add_joint_change(view, row - rows.others, other - rows.others, pull * sums[rows.change(other)], sums);
    sums[rows.change(row)] = 0;
  }
}

/// For one replica, at one of its observations. A list that would outgrow its room gives `x` a fault.
template <class State, class Spare, class Sums>
EXACTQ_PORTABLE void add_drifts(const ControlView& view, const Network& network, uint32_t number, State x,
                                Spare spare, const Stream& stream, uint64_t observation, Sums sums) {
  constexpr uint32_t most_paths = 8;
  if (x[network.fault_word()] != 0) return;
  const Prospect& prospect = network.prospects[number];
  const double rate = rate_in(network, prospect, x);
  const Stream dice = stream.in_phase(phase::observation);
  for (uint32_t path = 0, more = rate > 0; more != 0; more = path) {
    copy_state(network, x, spare);
    Branches branches(dice, observation, path, most_paths);
    take_prospect(network, prospect, spare, branches, [&](uint32_t gauge) {
      if (view.gauge_rows[gauge] != nobody) sums[view.rows.change(view.gauge_rows[gauge])] += 1;
    });
    if (spare[network.fault_word()] != 0) x[network.fault_word()] = 1;
    for (uint32_t next = 0; next < view.weight_count; ++next) {
      const Weight& weight = view.weights[next];
      const Length before = x[weight.reader.word];
      const Length after = spare[weight.reader.word];
      if (before != after)
        sums[view.rows.change(weight.row)] +=
            weight.factor * int32_t(weight.reader.of(after) - weight.reader.of(before));
    }
    add_changes(view, rate * branches.chance(), sums);
    path = branches.next_path();
  }
}

}  // namespace exactq::general
