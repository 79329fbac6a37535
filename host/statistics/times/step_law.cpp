#include "host/statistics/times/step_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace exactq {
namespace {

constexpr double least_chance = 1e-300;

double mixed(const std::vector<double>& by_steps, double time) {
  // No chance that a double holds lies so far below the mean.
  if (time - 40 * std::sqrt(time) > double(by_steps.size())) return by_steps.back();
  const Poisson steps(time, least_chance);
  double sum = 0;
  for (size_t next = 0; next < steps.chances.size(); ++next)
    sum += steps.chances[next] * by_steps[std::min(steps.first + next, by_steps.size() - 1)];
  return std::min(sum, 1.0);
}

}  // namespace

Poisson::Poisson(double mean, double cutoff) : first(std::uint64_t(mean)), chances{1} {
  for (; first > 0 && chances.back() > cutoff; --first)
    chances.push_back(chances.back() * double(first) / mean);
  std::ranges::reverse(chances);
  while (chances.back() > cutoff) chances.push_back(chances.back() * mean / double(first + chances.size()));
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  for (double& chance : chances) chance /= total;
}

double StepLaw::in_time(double time) const { return mixed(done, time); }
double StepLaw::late(double time) const { return mixed(rest, time); }

double StepLaw::quantile(double share, const std::function<void(double)>& reach) const {
  const auto suffices = [&](double time) {
    if (reach) reach(time);
    return share < 0.5 ? in_time(time) >= share : late(time) <= 1 - share;
  };
  if (suffices(0)) return 0;
  double low = 0;
  double high = 1;
  while (!suffices(high)) {
    if (high > 2 * double(done.size()) + 1e4) return INFINITY;
    low = high;
    high *= 1.25;
  }
  while (high - low > 1e-14 * high) {
    const double middle = (low + high) / 2;
    if (middle <= low) break;
    (suffices(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace exactq
