// With G(k, m) the normalizing constant of the queues from k on holding the customers m, a sharing
// queue has G(k, m) = G(k + 1, m) + Σ demand(k, z) G(k, m - one of class z). Each term is a choice of
// the walk. The constants are kept as logarithms.
//
// walk_tables.cpp does the same for any product form, but rounds otherwise, and so could move a seed's
// samples.
#include "host/methods/product_form/class_walk.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "host/methods/product_form/walk_tables.hpp"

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

double level_count(const Chain& chain) {
  double levels = 1;
  for (const Length customers : chain.population) levels *= customers + 1.0;
  return levels;
}

std::vector<uint32_t> level_strides(const Chain& chain) {
  std::vector<uint32_t> strides = {1};
  for (const Length customers : chain.population) strides.push_back(strides.back() * (customers + 1));
  return strides;
}

double class_walk_bytes(const Chain& chain) {
  return level_count(chain) * (8.0 * (chain.columns() + chain.classes()) + 8) + traffic_bytes(chain.model);
}

ClassWalkView place_class_walk(const Chain& chain, Arena& arena) {
  const uint32_t classes = chain.classes();
  const std::vector<uint32_t> stride = level_strides(chain);
  const size_t levels = stride.back();
  const auto digit = [&](size_t level, uint32_t class_index) {
    return level % stride[class_index + 1] / stride[class_index];
  };
  std::vector<std::vector<double>> demands(classes);
  for (uint32_t class_index = 0; class_index < classes; ++class_index)
    demands[class_index] = log_demands(chain.model, class_index);

  std::vector<uint32_t> order(chain.queues());
  for (uint32_t queue = 0; queue < order.size(); ++queue) order[queue] = queue;
  const uint32_t delays = std::ranges::stable_partition(order, [&](uint32_t queue) {
                            return chain.model.queues[queue].servers == 1;
                          }).size();
  const uint32_t sharing = order.size() - delays;

  WalkTables tables = {.stride = stride, .columns = chain.columns()};
  std::vector<double> constant(levels);
  for (uint32_t class_index = 0; class_index < classes; ++class_index) {
    std::vector<double> terms;
    std::vector<uint32_t> columns;
    for (const uint32_t queue : std::span(order).last(delays)) {
      terms.push_back(demands[class_index][queue]);
      columns.push_back(queue * classes + class_index);
    }
    std::vector<uint64_t> later(delays);
    const double delayed = delays == 0 ? impossible : write_shares(terms, later.data());
    tables.delays.push_back(tables.add_split(columns, later));
    for (size_t level = 0; level < levels; ++level)
      if (const auto count = double(digit(level, class_index)); count > 0)
        constant[level] += count * delayed - std::lgamma(count + 1);
  }

  for (uint32_t place = 0; place < sharing; ++place) {
    tables.stands.push_back({place, place, place * classes, classes});
    for (uint32_t class_index = 0; class_index < classes; ++class_index)
      tables.takers.push_back(
          {stride[class_index], tables.add_split({order[place] * classes + class_index}, {0})});
  }
  tables.layers.resize(sharing);
  std::vector<double> terms(classes + 1);
  for (uint32_t place = sharing; place-- > 0;) {
    std::vector<uint64_t> take(levels * classes);
    for (size_t level = 0; level < levels; ++level) {
      terms[0] = constant[level];
      for (uint32_t class_index = 0; class_index < classes; ++class_index)
        terms[class_index + 1] = digit(level, class_index) == 0 ? impossible
                                                                : demands[class_index][order[place]] +
                                                                      constant[level - stride[class_index]];
      constant[level] = write_shares(terms, &take[level * classes]);
    }
    tables.layers[place] = arena.place(take);
  }
  return tables.place(arena);
}

}  // namespace exactq
