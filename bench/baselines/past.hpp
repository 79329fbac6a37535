// Coupling from the past as the papers give it: horizons double from 1, each round runs to time 0, and
// events are kept from round to round.
#pragma once

#include <optional>

#include "bench/baselines/baseline.hpp"

namespace exactq::baselines {

/// One replica's events, by the number of steps before time 0.
class Past {
 public:
  Past(const AliasTable& alias, const Stream& stream)
      : reader_({alias.threshold_high.data(), alias.threshold_low.data(), alias.outcomes.data(),
                 32 - alias.bucket_bits},
                stream) {}

  void extend(size_t horizon) {
    while (ids_.size() < horizon) ids_.push_back(reader_(ids_.size()));
  }

  uint32_t operator[](size_t time) const { return ids_[time]; }

 private:
  EventReader reader_;
  std::vector<uint32_t> ids_;
};

/// `Bound` has reset(), step(event, stream, time), and single_state(), which is empty until it has coupled.
template <class Bound>
Sampler coupling_from_the_past(const Chain& chain) {
  return [&table = chain.table, bound = Bound(chain)](const Stream& stream) mutable {
    Past past(table.alias, stream);
    for (size_t horizon = 1;; horizon *= 2) {
      past.extend(horizon);
      bound.reset();
      for (size_t time = horizon; time-- > 0;) bound.step(table.events[past[time]], stream, time);
      if (const std::optional<State> state = bound.single_state()) return *state;
    }
  };
}

}  // namespace exactq::baselines
