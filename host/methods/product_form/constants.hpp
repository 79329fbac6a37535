// Normalizing constants: for some of the stations, the total weight of the ways in which they can hold each
// level of closed customers, beside any number of open ones.
#pragma once

#include <functional>
#include <span>

#include "host/chain/heartbeat.hpp"
#include "host/methods/product_form/bcmp.hpp"

namespace exactq {

using Constants = std::vector<Scaled>;

/// Runs through the vectors of customers by population, in the order of their levels.
class Levels {
 public:
  explicit Levels(const std::vector<Length>& customers);

  /// The place value of each population, and then the number of levels.
  std::vector<uint32_t> stride;
  std::vector<Length> counts;  ///< Of the present level.

  [[nodiscard]] uint32_t size() const { return stride.back(); }
  /// The last level is followed by the first.
  void next() {
    for (size_t digit = 0; digit < counts.size() && ++counts[digit] > customers_[digit]; ++digit)
      counts[digit] = 0;
  }

 private:
  const std::vector<Length>& customers_;
};

/// Of the delay stations, but for the queues that are `left_out`.
Constants delay_constants(const Bcmp& network, std::span<const uint32_t> left_out = {});
/// Likewise of all stations.
Constants constants_without(const Bcmp& network, std::span<const uint32_t> left_out,
                            const Heartbeat& heartbeat);

/// Hears the odds of one of a stand's layers, as ClassWalkView has them. Its takers are the station's closed
/// demands, and then the open one.
using OnLayer = std::function<void(Length layer, const std::vector<uint64_t>& odds)>;

/// Adds a stand to the stations that `constants` are of.
void add_stand(const Bcmp& network, const BcmpStation& station, Constants& constants,
               const Heartbeat& heartbeat = {}, const OnLayer& on_layer = {});

/// Writes, for each of some weights but the last, 2^63 times the share of those after it. It spoils them.
void write_odds(std::span<Scaled> weights, uint64_t* odds);

}  // namespace exactq
