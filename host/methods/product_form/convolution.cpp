// Each queue's weights are tilted and scaled into a probability law, such that the laws' means sum to
// the population. Their convolutions are then laws too, and cannot overflow; and whatever underflows
// belongs to states that would never be drawn.
#include "host/methods/product_form/convolution.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace exactq {
namespace {

constexpr double negligible = 1e-60;

/// Writes a queue's law when one more customer multiplies a weight by `ratio` over the busy servers.
/// Returns its mean.
double write_law(double ratio, Length servers, std::span<double> law) {
  const Length capacity = law.size() - 1;
  const Length mode = ratio >= servers ? capacity : std::min(Length(ratio), capacity);
  std::ranges::fill(law, 0);
  law[mode] = 1;
  for (Length length = mode; length < capacity && law[length] > negligible; ++length)
    law[length + 1] = law[length] * ratio / std::min(length + 1, servers);
  for (Length length = mode; length > 0 && law[length] > negligible; --length)
    law[length - 1] = law[length] * std::min(length, servers) / ratio;
  const double total = std::accumulate(law.begin(), law.end(), 0.0);
  double mean = 0;
  for (Length length = 0; length <= capacity; ++length) mean += length * (law[length] /= total);
  return mean;
}

/// sum = law * rest. Past `geometric_from`, if it is in range, weights fall by `decay` without end.
/// Entries before `first` are not needed.
void convolve(std::span<const double> law, Length geometric_from, double decay, std::span<const double> rest,
              std::span<double> sum, Length first) {
  for (Length length = 0; length < std::min<size_t>(law.size(), geometric_from); ++length) {
    if (law[length] == 0) continue;
    for (size_t others = std::max(first, length) - length; length + others < sum.size(); ++others)
      sum[length + others] += law[length] * rest[others];
  }
  double tail = 0;
  for (size_t count = geometric_from; count < sum.size(); ++count) {
    tail = tail * decay + law[geometric_from] * rest[count - geometric_from];
    if (tail < negligible * negligible) tail = 0;
    sum[count] += tail;
  }
  // Subnormal numbers are slow.
  for (double& value : sum) value = value < negligible * negligible ? 0 : value;
}

}  // namespace

bool capacity_binds(const Chain& chain) {
  return std::ranges::any_of(chain.table.capacity,
                             [&](Length capacity) { return capacity < chain.population[0]; });
}

double convolution_bytes(const Chain& chain) {
  return 4.0 * sizeof(double) * chain.queues() * (chain.population[0] + 1.0) +
         (capacity_binds(chain) ? 0 : traffic_bytes(chain.model));
}

ConvolutionView place_convolution(const Chain& chain, Arena& arena) {
  const std::vector<double> demands =
      capacity_binds(chain) ? reversible_log_demands(chain.model).value() : log_demands(chain.model);
  const uint32_t queues = chain.queues();
  const Length customers = chain.population[0];
  const size_t row = size_t{customers} + 1;
  std::vector<double> weight(queues * row);
  const auto law = [&](uint32_t queue) {
    return std::span(weight).subspan(queue * row, chain.table.capacity[queue] + 1);
  };
  const auto ratio = [&](uint32_t queue, double tilt) {
    return std::exp(std::clamp(demands[queue] + tilt, -600.0, 600.0));
  };

  double too_low = -*std::ranges::max_element(demands) - 50;
  double too_high = -*std::ranges::min_element(demands) + 50;
  double tilt = 0;
  for (int attempt = 0; attempt < 200; ++attempt) {
    tilt = (too_low + too_high) / 2;
    double mean = 0;
    for (uint32_t queue = 0; queue < queues; ++queue)
      mean += write_law(ratio(queue, tilt), chain.servers[queue], law(queue));
    if (std::abs(mean - customers) < 0.25) break;
    (mean < customers ? too_low : too_high) = tilt;
  }

  std::vector<double> total(queues * row);
  std::vector<Length> least(queues);
  std::ranges::copy(law(queues - 1), total.begin() + std::ptrdiff_t((queues - 1) * row));
  for (uint32_t queue = queues - 1; queue-- > 0;) {
    const double decay = ratio(queue, tilt) / chain.servers[queue];
    const bool geometric = chain.table.capacity[queue] == customers && decay < 1;
    convolve(law(queue), geometric ? chain.servers[queue] : no_limit, decay,
             std::span(total).subspan((queue + 1) * row, row), std::span(total).subspan(queue * row, row),
             queue == 0 ? customers : 0);
    while (law(queue)[least[queue]] == 0) ++least[queue];
  }
  return {arena.place(weight), arena.place(total), arena.place(least), queues, customers};
}

}  // namespace exactq
