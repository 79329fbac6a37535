// What the particles of every search do alike.
#pragma once

#include "kernels/common/excursion_layout.hpp"

namespace exactq {

/// One of several states that lie end to end.
template <class Lengths>
struct StackedState {
  Lengths all;
  size_t first;

  EXACTQ_PORTABLE Length& operator[](size_t word) const { return all[first + word]; }
};

/// Numbers in [0, 1), two to a block.
struct Uniforms {
  Stream stream;
  uint64_t& used;
  uint64_t held = end_of_time;
  Block block{};

  EXACTQ_PORTABLE double operator()() {
    if (used / 2 != held) block = stream.block(held = used / 2, Part::extra);
    return double(int64_t(block.long_word(used++) >> 11)) * 0x1p-53;
  }
};

/// Decides how many copies of a particle go on. They share its `value`, which is the score that it can still
/// expect.
EXACTQ_PORTABLE void split_or_end(const SearchView& plan, uint32_t depth, double value, Uniforms& uniform,
                                  Particle& particle) {
  // The value may stray by this factor before the particle is split or plays roulette.
  constexpr double latitude = 1.5;
  const double copies = lesser(value / plan.particle_value, 0x1p20);
  if (copies < 1 / latitude) {
    particle.copies = copies > 0 && uniform() < copies;
    particle.weight = plan.particle_value;
  } else {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is positive, and the weight makes up any rounding.
    particle.copies = copies >= latitude && depth + 1 < most_particles ? int32_t(copies + 0.5) : 1;
    particle.weight = value / int32_t(particle.copies);
  }
}

}  // namespace exactq
