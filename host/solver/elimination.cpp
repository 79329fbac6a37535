#include "host/solver/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "kernels/common/event.hpp"

namespace exactq {
namespace {

// Smaller shares are dropped, since subnormal numbers are slow.
constexpr double least_share = 1e-280;
constexpr int widest_exponent = 200;
constexpr size_t operations_between_heartbeats = 1 << 24;

void add_multiple(double* __restrict sums, const double* __restrict values, double factor, size_t count) {
  if (factor == 0) return;
  for (size_t next = 0; next < count; ++next) sums[next] += factor * values[next];
}

/// Weights that may span more than a double does: each has a power of two beside it.
class ScaledWeights {
 public:
  explicit ScaledWeights(size_t size) : value(size), exponent_(size) {}

  /// Rescales the positions from `first` to `last`, which are those still to be read, if they are far from 1.
  void keep_in_range(size_t first, size_t last) {
    exponent_[last] = current_;
    if (value[last] != 0 && std::abs(std::ilogb(value[last])) < widest_exponent) return;
    const double greatest = *std::max_element(&value[first], &value[last] + 1);
    if (greatest == 0 || std::abs(std::ilogb(greatest)) < widest_exponent) return;
    const int shift = std::ilogb(greatest);
    current_ += shift;
    for (size_t position = first; position <= last; ++position) {
      value[position] = std::ldexp(value[position], -shift);
      exponent_[position] = current_;
    }
  }

  void normalize() {
    const int64_t top = std::ranges::max(exponent_);
    for (size_t position = 0; position < value.size(); ++position)
      value[position] = std::ldexp(value[position], int(std::max<int64_t>(exponent_[position] - top, -4000)));
    const double total = std::accumulate(value.begin(), value.end(), 0.0);
    for (double& weight : value) weight /= total;
  }

  std::vector<double> value;

 private:
  std::vector<int64_t> exponent_;
  int64_t current_ = 0;
};

}  // namespace

// Numbering by distance from a far corner keeps the bands narrow.
Elimination::Elimination(const RateMatrix& incoming)
    : incoming_(incoming), position_(incoming.size()), band_start_(incoming.size() + size_t{1}) {
  const RateMatrix outgoing = incoming.transposed();
  const std::vector<uint32_t> order = reach(reach(0, {&incoming, &outgoing}).back(), {&incoming, &outgoing});
  EXACTQ_ASSERT(order.size() == incoming.size());
  for (uint32_t next = 0; next < order.size(); ++next) position_[order[next]] = next;
  std::vector<uint32_t> lowest(order.size());
  std::iota(lowest.begin(), lowest.end(), 0);
  for (uint32_t state = 0; state < incoming.size(); ++state) {
    for (const size_t entry : incoming.row(state)) {
      const auto [low, high] = std::minmax(position_[state], position_[incoming.other[entry]]);
      lowest[high] = std::min(lowest[high], low);
    }
  }
  for (size_t next = order.size(); next-- > 1;) lowest[next - 1] = std::min(lowest[next - 1], lowest[next]);
  for (size_t next = 0; next < order.size(); ++next)
    band_start_[next + 1] = band_start_[next] + next - lowest[next];
}

double Elimination::operations() const {
  double total = 0;
  for (uint32_t position = 0; position < position_.size(); ++position)
    total += double(band(position)) * double(band(position));
  return total;
}

std::vector<double> Elimination::solve(const Heartbeat& heartbeat) const {
  const uint32_t size = incoming_.size();
  std::vector<double> down(band_start_.back());  // From a position to those in its band,
  std::vector<double> up(band_start_.back());    // and from those to it.
  const auto at = [&](uint32_t high, uint32_t low) { return band_start_[high + 1] - (high - low); };
  for (uint32_t state = 0; state < size; ++state) {
    for (const size_t entry : incoming_.row(state)) {
      const uint32_t from = position_[incoming_.other[entry]];
      const uint32_t to = position_[state];
      (from > to ? down[at(from, to)] : up[at(to, from)]) += incoming_.rate[entry];
    }
  }

  std::vector<double> leaving(size);
  size_t work = 0;
  for (uint32_t removed = size; removed-- > 1;) {
    const std::span shares(&down[band_start_[removed]], band(removed));
    const double* entering = &up[band_start_[removed]];
    leaving[removed] = std::max(std::accumulate(shares.begin(), shares.end(), 0.0), least_share);
    for (double& share : shares)
      share = share < least_share * leaving[removed] ? 0 : share / leaving[removed];
    const uint32_t lowest = removed - shares.size();
    for (uint32_t next = 1; next < shares.size(); ++next) {
      add_multiple(&down[at(lowest + next, lowest)], shares.data(), entering[next], next);
      add_multiple(&up[at(lowest + next, lowest)], entering, shares[next], next);
    }
    work += shares.size() * shares.size();
    if (work > operations_between_heartbeats) {
      heartbeat();
      work = 0;
    }
  }

  ScaledWeights weights(size);
  weights.value[0] = 1;
  for (uint32_t position = 1; position < size; ++position) {
    const uint32_t lowest = position - band(position);
    const double inflow =
        std::inner_product(&weights.value[lowest], &weights.value[position], &up[band_start_[position]], 0.0);
    weights.value[position] = std::min(inflow / leaving[position], 1e300);
    weights.keep_in_range(lowest, position);
  }
  weights.normalize();
  std::vector<double> probability(size);
  for (uint32_t state = 0; state < size; ++state) probability[state] = weights.value[position_[state]];
  return probability;
}

}  // namespace exactq
