#pragma once

#include "host/chain/chain.hpp"
#include "kernels/common/excursion_layout.hpp"

namespace exactq {

using Code = std::vector<Instruction>;

inline bool operator==(const CellEntry& a, const CellEntry& b) {
  return a.key == b.key && a.usual == b.usual && a.most == b.most && a.base_feed == b.base_feed;
}

/// See CellView. The weights are by column, or by trait of a general chain.
struct Coordinates {
  std::vector<uint64_t> key_weights;
  Code distance;
  std::vector<int64_t> feed_weights;
  int64_t usual_feed = 0;
  bool banded = false;

  bool operator==(const Coordinates&) const = default;
  [[nodiscard]] CellView view() const {
    return {key_weights.data(),
            {distance.data(), uint32_t(distance.size())},
            feed_weights.data(),
            usual_feed,
            banded};
  }
};

/// The search for one way to a rare event, as plain data that a job can keep. See ExcursionView.
struct ExcursionPlan {
  Coordinates coordinates;
  std::vector<CellEntry> cells;
  /// By transition, or by prospect of a general chain: a factor on its rate, which is 0 if it cannot
  /// influence the event; and whether it is watched.
  std::vector<double> speeds;
  std::vector<uint8_t> watched;
  Code event;
  uint32_t loss_place = nobody;
  uint32_t observations = 1;
  uint32_t spacing = 1;
  double particle_value = 1;

  bool operator==(const ExcursionPlan&) const = default;
};

/// The search for a rare event. Its ways are disjoint, so their scores add.
struct RarePlan {
  std::vector<ExcursionPlan> ways;
  /// What the pilot expects of the probability, and of the loss rate if there is one. They set the scores'
  /// units.
  double probability = 1;
  double loss_rate = 1;
  /// The truth should lie between this and that probability, to within a factor of `leeway`.
  double least_probability = 1;
  double leeway = 1;
  /// Why some way is not searched, so that the result is only a bound; otherwise empty.
  std::string obstacle;

  /// Whole units of a replica's score, to one of the expected size.
  static constexpr double units = 0x1p30;

  bool operator==(const RarePlan&) const = default;
};

/// `number` counts the ways of all a run's events. Scores go to `observable`, and losses to the next.
SearchView place_search(const RarePlan& rare, const ExcursionPlan& plan, uint32_t number, uint32_t observable,
                        Arena& arena);
ExcursionView place_excursions(const Chain& chain, const RarePlan& rare, const ExcursionPlan& plan,
                               uint32_t number, uint32_t observable, Arena& arena);

}  // namespace exactq
