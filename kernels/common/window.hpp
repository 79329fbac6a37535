// A stationary window, for one replica: the steps between its observations, and the observations.
#pragma once

#include "kernels/common/step.hpp"
#include "kernels/common/window_layout.hpp"

namespace exactq {

/// The totals of a short stretch of steps, in two words a place, which is what fits a GPU's shared memory.
/// A length is not added up step by step: its total is the last length times the steps, less each change
/// times the steps before it. Being full is totalled likewise.
template <class Words>
class StretchTotals {
 public:
  static constexpr uint64_t most_steps = 1000;

  /// `words` has `stretch_words(chain)` zeros, and is left so.
  EXACTQ_PORTABLE StretchTotals(const ChainView& chain, Words words) : chain_(chain), words_(words) {}

  EXACTQ_PORTABLE void operator()(Flow flow, uint32_t place, int32_t count) const {
    if (gauge_of(flow) == Gauge::departures) counts(place) += count;
    if (gauge_of(flow) == Gauge::losses) counts(place) += count << losses_shift;
  }

  /// After the change has been made to `x`.
  template <class State>
  EXACTQ_PORTABLE void note(const Change& change, State x, int32_t step) const {
    note(change.to, x[change.to], change.given, step);
    note(change.from, x[change.from] - (change.from == change.to ? change.given : 0), -change.taken, step);
  }

  /// Of the places from `first` on, `stride` apart.
  template <class State, class Totals>
  EXACTQ_PORTABLE void flush(State x, int32_t steps, Totals totals, uint32_t first = 0,
                             uint32_t stride = 1) const {
    for (uint32_t place = first; place < chain_.places; place += stride) {
      const auto total = [&](Gauge gauge) -> uint64_t& { return totals[gauge_at(chain_, gauge, place)]; };
      total(Gauge::departures) += counts(place) & count_mask;
      total(Gauge::losses) += counts(place) >> losses_shift & count_mask >> 1;
      if (place < chain_.columns) {
        total(Gauge::length) += uint64_t{x[place]} * steps + int32_t(excess(place));
        total(Gauge::full) +=
            (x[place] == chain_.capacity[place] ? steps : 0) + (int32_t(counts(place)) >> full_shift);
      }
      counts(place) = excess(place) = 0;
    }
  }

 private:
  // A step can take two customers from a queue, so departures get a bit more than losses.
  static constexpr int losses_shift = 11;
  static constexpr int full_shift = 21;
  static constexpr uint32_t count_mask = (1 << losses_shift) - 1;

  [[nodiscard]] EXACTQ_PORTABLE decltype(auto) excess(uint32_t place) const { return words_[2 * place]; }
  [[nodiscard]] EXACTQ_PORTABLE decltype(auto) counts(uint32_t place) const { return words_[2 * place + 1]; }

  EXACTQ_PORTABLE void note(uint32_t column, Length after, int32_t gain, int32_t step) const {
    const Length capacity = chain_.capacity[column];
    excess(column) -= gain * step;
    counts(column) -= uint32_t((int32_t(after == capacity) - int32_t(after - gain == capacity)) * step)
                      << full_shift;
  }

  const ChainView& chain_;
  Words words_;
};

/// Takes a state through the times [first, last). If the window totals every event, adds to `totals`,
/// which is by gauge and place. `words` is for StretchTotals.
template <class State, class Words, class Events, class Totals>
EXACTQ_PORTABLE void follow_window(const ChainView& chain, const WindowView& window, State x, Words words,
                                   Events& events, const Stream& stream, uint64_t first, uint64_t last,
                                   Totals totals) {
  if (window.total_meters.count == 0) {
    for (uint64_t time = first; time < last; ++time)
      step(chain, chain.events[events(time)], x, choice_at(stream, time));
    return;
  }
  const StretchTotals stretch(chain, words);
  for (; first < last; first += stretch.most_steps) {
    const auto steps = int32_t(lesser(last - first, uint64_t{stretch.most_steps}));
    for (int32_t done = 0; done < steps; ++done) {
      const Event& event = chain.events[events(first + done)];
      stretch.note(step(chain, event, x, choice_at(stream, first + done), stretch), x, done);
    }
    stretch.flush(x, steps, totals);
  }
}

/// The random bits with which an observation settles the events' own choices.
EXACTQ_PORTABLE uint64_t observation_word(const Stream& stream, uint64_t observation) {
  return stream.in_phase(phase::observation).extra(observation);
}

/// Adds to `rates`, which is by gauge and place, the flows that a transition would cause in a state.
template <class State, class Choose, class Rates>
EXACTQ_PORTABLE void add_flow_rates(const ChainView& chain, const Transition& transition, State x,
                                    Choose&& choose, Rates rates) {
  const double rate = transition.rate_in(x);
  foresee(chain, transition.event, x, choose, [&](Flow flow, uint32_t place, int32_t count) {
    if (is_gauged(flow)) rates[gauge_at(chain, gauge_of(flow), place)] += rate * count;
  });
}

template <class Gauges>
EXACTQ_PORTABLE auto read_meter(const Meter& meter, Gauges gauges) {
  auto sum = gauges[meter.first];
  for (uint32_t next = 1; next < meter.count; ++next) sum += gauges[meter.first + next];
  return sum;
}

/// A rate in the whole units of its meter.
EXACTQ_PORTABLE uint64_t in_units(const Meter& meter, double rate) {
  return uint64_t(
      int64_t(rate * meter.units + 0.5));  // NOLINT(bugprone-incorrect-roundings): never negative.
}

}  // namespace exactq
