#pragma once

#include "kernels/common/general/scene.hpp"

namespace exactq::general {

/// Makes a step's choices along one *path* through them, so that a search can weigh an unlikely route or
/// first phase instead of waiting for it. Choices among equals, and those that would make too many paths, are
/// left to dice. For any fall of the dice, the chances of the paths add up to 1.
class Branches {
 public:
  static constexpr uint32_t most_paths = 32;

  /// The first path is 0. With `paths` of 1, the dice choose everything.
  EXACTQ_PORTABLE Branches(const Stream& stream, uint64_t time, uint32_t path, uint32_t paths = most_paths)
      : dice_(stream, time), path_(path), paths_(paths) {}

  template <class Weight>
  EXACTQ_PORTABLE uint32_t operator()(uint32_t options, Weight weight) {
    const uint32_t ordinal = path_ >> shift_ & (most_paths - 1);
    double total = 0;
    double own = 0;
    uint32_t possible = 0;
    uint32_t chosen = 0;
    for (uint32_t option = 0; option < options; ++option) {
      const double more = weight(option);
      total += more;
      if (more > 0 && possible++ <= ordinal) {
        chosen = option;
        own = more;
      }
    }
    if (possible <= 1) return chosen;
    if (possible > paths_) return dice_(options, weight);
    paths_ /= possible;
    chance_ *= own / total;
    if (ordinal + 1 < possible) next_path_ = (path_ & ((most_paths << shift_) - 1)) + (1U << shift_);
    shift_ += bits_a_choice;
    return chosen;
  }

  EXACTQ_PORTABLE uint32_t below(uint32_t count) { return dice_.below(count); }

  /// Once the step has been taken: the chance of its path; the next path, or 0; and whether dice had a say.
  [[nodiscard]] EXACTQ_PORTABLE double chance() const { return chance_; }
  [[nodiscard]] EXACTQ_PORTABLE uint32_t next_path() const { return next_path_; }
  [[nodiscard]] EXACTQ_PORTABLE bool thrown() const { return dice_.thrown(); }

 private:
  static constexpr uint32_t bits_a_choice = 5;

  Dice dice_;
  uint32_t path_;
  uint32_t paths_;
  uint32_t shift_ = 0;
  uint32_t next_path_ = 0;
  double chance_ = 1;
};

}  // namespace exactq::general
