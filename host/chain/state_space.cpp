#include "host/chain/state_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <numeric>

namespace exactq {
namespace {

using Integer = boost::multiprecision::cpp_int;

uint64_t places_of(const std::vector<Length>& capacities) {
  return std::accumulate(capacities.begin(), capacities.end(), uint64_t{0});
}

/// Customers and free places are interchangeable when counting, and fewer are quicker.
Length fewer_of(const std::vector<Length>& capacities, Length customers) {
  return std::min<uint64_t>(customers, places_of(capacities) - customers);
}

Integer exact_placements(const std::vector<Length>& capacities, Length customers) {
  std::vector<Integer> ways(size_t{fewer_of(capacities, customers)} + 1);
  ways[0] = 1;
  for (const Length capacity : capacities) {
    for (size_t count = 1; count < ways.size(); ++count) ways[count] += ways[count - 1];
    for (size_t count = ways.size(); count-- > size_t{capacity} + 1;)
      ways[count] -= ways[count - capacity - 1];
  }
  return ways.back();
}

/// By the saddle point of the generating function; good to a few per cent where exact counting is slow.
double approximate_log_placements(const std::vector<Length>& capacities, Length customers) {
  const double target = fewer_of(capacities, customers);
  const auto log_generating = [&](long double decay) {
    long double sum = 0;
    for (const Length capacity : capacities)
      sum += std::log(std::expm1(-decay * (capacity + 1.0L)) / std::expm1(-decay));
    return sum + decay * target;
  };
  long double low = 1e-12L;
  long double high = 50;
  while (high > low * (1 + 1e-9L)) {
    const long double middle = std::sqrt(low * high);
    (log_generating(middle * (1 + 1e-6L)) < log_generating(middle) ? low : high) = middle;
  }
  const long double step = 0.05L / std::max(1.0, target);
  const long double variance =
      (log_generating(low + step) - 2 * log_generating(low) + log_generating(low - step)) / (step * step);
  return double(log_generating(low) - std::log(2 * M_PI * variance) / 2);
}

struct StateCount {
  Integer exact = 1;
  double log_rest = 0;  ///< Of the factors that were not counted exactly.

  [[nodiscard]] double log() const {
    const auto excess = unsigned(std::max(0, int(msb(exact)) - 64));
    const Integer leading = exact >> excess;
    return std::log(leading.convert_to<double>()) + excess * std::log(2.0) + log_rest;
  }
};

StateCount count_states(const Chain& chain) {
  StateCount count;
  if (chain.has(Feature::open))
    for (const Length capacity : chain.table.capacity) count.exact *= uint64_t{capacity} + 1;
  for (uint32_t class_index = 0; class_index < chain.population.size(); ++class_index) {
    const std::vector<Length> capacities = class_capacities(chain, class_index);
    const Length customers = chain.population[class_index];
    if (double(chain.columns()) * fewer_of(capacities, customers) < 5e6) {
      count.exact *= exact_placements(capacities, customers);
    } else {
      count.log_rest += approximate_log_placements(capacities, customers);
    }
  }
  return count;
}

}  // namespace

double state_count(const Chain& chain) {
  const StateCount count = count_states(chain);
  return count.log_rest == 0 && msb(count.exact) < 1000 ? count.exact.convert_to<double>()
                                                        : std::exp(count.log());
}

std::string state_count_text(const Chain& chain) {
  const StateCount count = count_states(chain);
  if (count.log_rest == 0) return count.exact.str();
  const double exponent = std::floor(count.log() / std::log(10.0));
  return fmt::format("{:.1f}e+{:.0f}", std::exp(count.log() - exponent * std::log(10.0)), exponent);
}

double arc_count(const Chain& chain) {
  std::vector<double> arcs(chain.queues(), 1);
  for (uint32_t class_index = 0; class_index < chain.classes(); ++class_index) {
    const std::vector<Length> capacities = class_capacities(chain, class_index);
    const auto customers = double(chain.population[class_index]);
    double before = 0;
    auto after = double(places_of(capacities));
    for (uint32_t queue = 0; queue < chain.queues(); before += capacities[queue++]) {
      after -= capacities[queue];
      // Pairs of a level up to `before` and a value up to the capacity whose sum is at most `top`.
      const auto pairs_up_to = [&](double top) {
        const auto triangle = [](double side) { return side < 0 ? 0 : (side + 1) * (side + 2) / 2; };
        const double values = capacities[queue] + 1.0;
        return triangle(top) - triangle(top - before - 1) - triangle(top - values) +
               triangle(top - before - 1 - values);
      };
      arcs[queue] *= pairs_up_to(customers) - pairs_up_to(customers - after - 1);
    }
  }
  return std::accumulate(arcs.begin(), arcs.end(), 0.0);
}

std::vector<Length> first_state(const Chain& chain) {
  std::vector<Length> state(chain.columns() + 1);
  std::vector<Length> left = chain.population;
  for (uint32_t column = chain.columns(); column-- > 0 && !left.empty();)
    left[column % chain.classes()] -= state[column] =
        std::min(left[column % chain.classes()], chain.table.capacity[column]);
  return state;
}

std::vector<Length> enumerate_states(const Chain& chain) {
  const std::vector<Length>& capacity = chain.table.capacity;
  const uint32_t columns = chain.columns();
  const uint32_t classes = chain.classes();
  const bool open = chain.has(Feature::open);
  std::vector<int64_t> later(columns + classes);  // Places of the column's class from it on.
  for (uint32_t column = columns; column-- > 0;) later[column] = capacity[column] + later[column + classes];
  std::vector<int64_t> left(chain.population.begin(), chain.population.end());
  left.resize(classes, later[0]);

  // An odometer, in which each column starts from the fewest customers that leave room for the rest.
  std::vector<Length> states;
  std::vector<Length> x(columns + 1);
  for (uint32_t column = 0;;) {
    for (; column < columns; ++column) {
      x[column] = open ? 0 : std::max<int64_t>(0, left[column % classes] - later[column + classes]);
      left[column % classes] -= x[column];
    }
    states.insert(states.end(), x.begin(), x.end());
    for (; column > 0 && (x[column - 1] == capacity[column - 1] || left[(column - 1) % classes] == 0);
         --column)
      left[(column - 1) % classes] += x[column - 1];
    if (column == 0) return states;
    ++x[column - 1];
    --left[(column - 1) % classes];
  }
}

}  // namespace exactq
