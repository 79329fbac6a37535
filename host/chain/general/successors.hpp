#pragma once

#include <span>

#include "host/chain/general/choice_walk.hpp"
#include "kernels/common/general/states.hpp"
#include "kernels/common/general/step.hpp"

namespace exactq {

/// Lists everything that can happen next in a state, at the model's own rates.
class Successors {
 public:
  explicit Successors(const general::Network& network)
      : network_(network), now_(network.width), next_(network.width) {}

  /// Calls `use(state, rate, gauges)` for each way, with the gauges that it counts on. Returns false if a
  /// list outgrew its room.
  template <class Use>
  bool of_packed(const Length* packed, Use use) {
    general::unpack(network_, packed, now_.data());
    for (const general::Prospect& prospect : std::span(network_.prospects, network_.prospect_count)) {
      const double rate = general::rate_in(network_, prospect, now_.data());
      for (bool more = rate > 0; more; more = walk_.next()) {
        take(prospect);
        if (next_[network_.fault_word()] != 0) return false;
        use(next_.data(), rate * walk_.chance(), gauges_);
      }
    }
    return true;
  }

 private:
  void take(const general::Prospect& prospect);

  const general::Network& network_;
  std::vector<Length> now_;
  std::vector<Length> next_;
  std::vector<uint32_t> gauges_;
  ChoiceWalk walk_;
};

}  // namespace exactq
