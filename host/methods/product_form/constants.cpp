#include "host/methods/product_form/constants.hpp"

#include <algorithm>

namespace exactq {

Levels::Levels(const std::vector<Length>& customers)
    : stride{1}, counts(customers.size()), customers_(customers) {
  for (const Length members : customers) stride.push_back(stride.back() * (members + 1));
}

Constants delay_constants(const Bcmp& network, std::span<const uint32_t> left_out) {
  std::vector<Scaled> demands(network.customers.size());
  for (uint32_t queue = 0; queue < network.stations.size(); ++queue) {
    const BcmpStation& station = network.stations[queue];
    if (!station.is_delay || std::ranges::count(left_out, queue) > 0) continue;
    for (const Demand& demand : station.closed) demands[demand.population] += demand.total / station.pace(1);
  }
  Constants constants = {1};
  for (size_t population = 0; population < demands.size(); ++population) {
    const size_t stride = constants.size();
    constants.resize(stride * (network.customers[population] + 1));
    for (size_t level = stride; level < constants.size(); ++level) {
      const size_t count = level / stride;
      constants[level] = constants[level - stride] * demands[population] / double(count);
    }
  }
  return constants;
}

Constants constants_without(const Bcmp& network, std::span<const uint32_t> left_out,
                            const Heartbeat& heartbeat) {
  Constants constants = delay_constants(network, left_out);
  for (uint32_t queue = 0; queue < network.stations.size(); ++queue)
    if (network.stations[queue].is_stand() && std::ranges::count(left_out, queue) == 0)
      add_stand(network, network.stations[queue], constants, heartbeat);
  return constants;
}

void write_odds(std::span<Scaled> weights, uint64_t* odds) {
  for (size_t term = weights.size() - 1; term-- > 0;) weights[term] += weights[term + 1];
  if (!weights[0].is_zero())
    for (size_t term = 1; term < weights.size(); ++term)
      odds[term - 1] = uint64_t((weights[term] / weights[0]).value() * 0x1p63);
}

// With G the constants without the stand, and H(j) those with it when it already has j customers,
//
//     H(j, n) = G(n) + Σ demand H(j + 1, n less that customer) / pace(j + 1).
//
// Each term is a choice of the walk. From the last layer on H no longer depends on j, and an open customer,
// who leaves n alone, then puts it on both sides.
void add_stand(const Bcmp& network, const BcmpStation& station, Constants& constants,
               const Heartbeat& heartbeat, const OnLayer& on_layer) {
  const size_t closed = station.closed.size();
  const size_t takers = closed + size_t(station.has_open());
  const Length layers = station.layers();
  Levels levels(network.customers);
  Constants own(constants.size());
  Constants deeper(layers > 1 ? constants.size() : 0);
  std::vector<Scaled> terms(takers + 1);
  std::vector<Scaled> factors(closed);
  std::vector<uint64_t> odds(on_layer ? constants.size() * takers : 0);

  for (Length layer = layers; layer-- > 0;) {
    if (heartbeat) heartbeat();
    const bool is_last = layer + 1 == layers;
    if (!is_last) own.swap(deeper);
    const Constants& next = is_last ? own : deeper;
    const double pace = station.pace(layer + 1);
    for (size_t taker = 0; taker < closed; ++taker) factors[taker] = station.closed[taker].total / pace;
    const Scaled load = station.open.total / pace;
    const Scaled repeats = is_last ? load / (1 - load.value()) : 0;
    for (uint32_t level = 0; level < levels.size(); ++level, levels.next()) {
      Scaled sum = terms[0] = constants[level];
      for (size_t taker = 0; taker < closed; ++taker) {
        const uint32_t population = station.closed[taker].population;
        sum += terms[taker + 1] = levels.counts[population] == 0
                                      ? Scaled()
                                      : factors[taker] * next[level - levels.stride[population]];
      }
      if (takers > closed) sum += terms[takers] = is_last ? repeats * sum : load * next[level];
      own[level] = sum;
      if (on_layer) write_odds(terms, &odds[level * takers]);
    }
    if (on_layer) on_layer(layer, odds);
  }
  constants = std::move(own);
}

}  // namespace exactq
