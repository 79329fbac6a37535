// What a model may use. A method runs only on chains all of whose features it lists.
#pragma once

#include <cstdint>
#include <initializer_list>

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
};

inline constexpr int feature_count = int(Feature::sharing) + 1;

class FeatureSet {
 public:
  constexpr FeatureSet(std::initializer_list<Feature> features = {}) {
    for (const Feature feature : features) bits_ |= std::uint64_t{1} << int(feature);
  }

  [[nodiscard]] constexpr bool has(Feature feature) const { return (bits_ >> int(feature) & 1) != 0; }

 private:
  std::uint64_t bits_ = 0;
};

}  // namespace exactq
