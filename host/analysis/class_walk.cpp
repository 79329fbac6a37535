// With G(k, m) the normalizing constant of the queues from k on holding the customers m, a sharing
// queue has G(k, m) = G(k + 1, m) + Σ demand(k, z) G(k, m - one of class z). Each term is a choice of
// the walk. The constants are kept as logarithms.
#include "host/analysis/class_walk.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace exactq {
namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();

/// Given the logarithms of some terms, writes for each but the last 2^63 times the share of those
/// after it, and returns the logarithm of their sum.
double write_shares(const std::vector<double>& terms, uint64_t* shares) {
  const double largest = *std::ranges::max_element(terms);
  if (largest == impossible) return impossible;
  std::vector<double> from(terms.size() + 1);
  for (size_t term = terms.size(); term-- > 0;) from[term] = from[term + 1] + std::exp(terms[term] - largest);
  for (size_t term = 1; term < terms.size(); ++term)
    shares[term - 1] = uint64_t(std::ldexp(from[term] / from[0], 63));
  return largest + std::log(from[0]);
}

}  // namespace

double level_count(const Network& network) {
  double levels = 1;
  for (const Length customers : network.population) levels *= customers + 1.0;
  return levels;
}

std::vector<uint32_t> level_strides(const Network& network) {
  std::vector<uint32_t> strides = {1};
  for (const Length customers : network.population) strides.push_back(strides.back() * (customers + 1));
  return strides;
}

double class_walk_bytes(const Network& network) {
  return level_count(network) * (16.0 * network.columns() + 8) + traffic_bytes(network.model);
}

ClassWalkView place_class_walk(const Network& network, Arena& arena) {
  const uint32_t classes = network.classes();
  const std::vector<uint32_t> stride = level_strides(network);
  const size_t levels = stride.back();
  const auto digit = [&](size_t level, uint32_t kind) { return level % stride[kind + 1] / stride[kind]; };
  std::vector<std::vector<double>> demands(classes);
  for (uint32_t kind = 0; kind < classes; ++kind) demands[kind] = log_demands(network.model, kind);

  std::vector<uint32_t> order(network.queues());
  for (uint32_t queue = 0; queue < order.size(); ++queue) order[queue] = queue;
  const uint32_t delays = std::ranges::stable_partition(order, [&](uint32_t queue) {
                            return network.model.queues[queue].servers == 1;
                          }).size();
  const uint32_t sharing = order.size() - delays;

  std::vector<uint64_t> scatter(size_t{classes} * delays + 1);
  std::vector<double> constant(levels);
  for (uint32_t kind = 0; kind < classes; ++kind) {
    std::vector<double> terms;
    for (const uint32_t queue : std::span(order).last(delays)) terms.push_back(demands[kind][queue]);
    const double delayed = delays == 0 ? impossible : write_shares(terms, &scatter[kind * delays]);
    for (size_t level = 0; level < levels; ++level)
      if (const auto count = double(digit(level, kind)); count > 0)
        constant[level] += count * delayed - std::lgamma(count + 1);
  }

  std::vector<uint64_t> take(sharing * levels * classes);
  std::vector<double> terms(classes + 1);
  for (uint32_t place = sharing; place-- > 0;) {
    for (size_t level = 0; level < levels; ++level) {
      terms[0] = constant[level];
      for (uint32_t kind = 0; kind < classes; ++kind)
        terms[kind + 1] = digit(level, kind) == 0
                              ? impossible
                              : demands[kind][order[place]] + constant[level - stride[kind]];
      constant[level] = write_shares(terms, &take[(place * levels + level) * classes]);
    }
  }
  return {arena.place(take),
          arena.place(scatter),
          arena.place(order),
          arena.place(stride),
          sharing,
          delays,
          classes};
}

}  // namespace exactq
