// What a model may use. A method runs only on chains all of whose features it lists.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "host/model/features.hpp"

namespace exactq {

enum class Feature : std::uint8_t {
  open,              ///< Customers come from outside, and leave.
  closed,            ///< A fixed population.
  classes,           ///< Customers are of named classes.
  several_servers,   ///< Delay stations too.
  unlimited_queues,  ///< So there are infinitely many states.
  losses,            ///< A customer who finds no room may be lost.
  blocking,          ///< Or may be served again.
  routers,
  negative_customers,
  priority,  ///< Classes compete for a server under each of these disciplines.
  longest,
  sharing,
  unlimited_unsolved,  ///< Unlimited queues with routers or blocking, which leave no traffic equations.
  disorder,  ///< It has only `ordered_features`, and yet its events cannot be made to keep states in order.
  first_general,  ///< From here on they are those of ModelFeature.
};

constexpr Feature feature_of(ModelFeature feature) {
  return Feature(int(Feature::first_general) + int(feature));
}

inline constexpr int feature_count = 64;

class FeatureSet {
 public:
  constexpr FeatureSet(std::initializer_list<Feature> features = {}) {
    for (const Feature feature : features) bits_ |= std::uint64_t{1} << int(feature);
  }

  /// For a method that only runs the step.
  static constexpr FeatureSet all() {
    FeatureSet set;
    set.bits_ = ~std::uint64_t{0};
    return set;
  }
  [[nodiscard]] constexpr FeatureSet without(Feature feature) const {
    FeatureSet set;
    set.bits_ = bits_ & ~FeatureSet{feature}.bits_;
    return set;
  }

  [[nodiscard]] constexpr FeatureSet operator|(FeatureSet other) const {
    other.bits_ |= bits_;
    return other;
  }

  [[nodiscard]] constexpr bool has(Feature feature) const { return (bits_ >> int(feature) & 1) != 0; }

 private:
  std::uint64_t bits_ = 0;
};

constexpr FeatureSet features_of(std::initializer_list<ModelFeature> features) {
  FeatureSet set;
  for (const ModelFeature feature : features) set = set | FeatureSet{feature_of(feature)};
  return set;
}

/// The general features that come down to plain moves, in an exponential network of one class.
inline constexpr FeatureSet paced_features =
    features_of({ModelFeature::speed, ModelFeature::patience, ModelFeature::sources});
/// With these too, such a network has a table of events for bounds to follow.
inline constexpr FeatureSet ordered_features =
    paced_features | features_of({ModelFeature::random_ties, ModelFeature::choices});

}  // namespace exactq
