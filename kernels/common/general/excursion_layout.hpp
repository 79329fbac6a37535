// The constants of a search for a rare event on a general chain. excursions.hpp runs it.
#pragma once

#include "kernels/common/excursion_layout.hpp"
#include "kernels/common/general/layout.hpp"

namespace exactq::general {

/// A number that an importance may depend on: a count, or 1 if a word names a certain stage, phase or turn.
struct Trait {
  uint32_t word;
  Length value = nobody;  ///< None for a count.

  template <class State>
  [[nodiscard]] EXACTQ_PORTABLE Length in(State x) const {
    return value == nobody ? Length(x[word]) : Length(x[word] == value);
  }
};

/// The values of a search's `event`.
namespace scored {
inline constexpr int64_t nothing = 0;
inline constexpr int64_t all = 1;
/// One step can fill a queue and lose a customer there, so losses count outside the event as well.
inline constexpr int64_t losses = 2;
}  // namespace scored

/// The weights of its cells are by trait, and losses are those of all classes from the `loss_place` on.
struct ExcursionView : SearchView {
  const Trait* traits;
  uint32_t trait_count;
  /// The prospects that can matter. First come the *watched*, whose every outcome a particle weighs.
  const uint32_t* prospects;
  uint32_t watched_count;
  uint32_t prospect_count;
};

struct Particle : exactq::Particle {
  uint64_t dice;  ///< The time of those that its next step throws. All its copies must see the same.
};

/// A state for each particle, and two for the steps that the running one weighs.
inline constexpr uint32_t search_states = most_particles + 2;

/// About a millisecond's worth on a core.
EXACTQ_PORTABLE uint64_t steps_a_slice(const ExcursionView& plan) {
  return 1 + (1 << 16) / (plan.spacing + 4 * plan.watched_count + plan.prospect_count + 8);
}

}  // namespace exactq::general
